core_sources += files(
  'foreign_input.cpp',
)
