core_sources += files(
  'impairment.cpp',
  'test_picture.cpp',
  'test_signal.cpp',
  'wire_impairer.cpp',
  'word_impairer.cpp',
)
