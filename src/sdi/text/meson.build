core_sources += files(
  'lines.cpp',
  'number_reader.cpp',
  'number_rows.cpp',
  'strings.cpp',
)
