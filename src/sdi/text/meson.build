core_sources += files(
  'lines.cpp',
  'strings.cpp',
)
