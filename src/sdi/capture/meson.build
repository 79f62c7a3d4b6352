core_sources += files(
  'capture_reader.cpp',
  'captured_flow.cpp',
  'formats.cpp',
  'packet_file.cpp',
  'word_readers.cpp',
)
