core_sources += files(
  'bus_repair.cpp',
  'bus_sampler.cpp',
  'csv_parser.cpp',
  'pin_choice.cpp',
  'pin_names.cpp',
  'pin_reader.cpp',
  'pin_survey.cpp',
  'pin_timing.cpp',
  'vcd_parser.cpp',
  'vcd_writer.cpp',
  'wiring.cpp',
  'word_layouts.cpp',
)
