core_sources += files(
  'bit_slicer.cpp',
  'cable.cpp',
  'clock_search.cpp',
  'edge_meter.cpp',
  'equaliser.cpp',
  'eye_analyser.cpp',
  'eye_diagram.cpp',
  'fir.cpp',
  'jitter_meter.cpp',
  'line_driver.cpp',
  'line_receiver.cpp',
  'sample_reader.cpp',
  'signal_limits.cpp',
)
vector_sources += files('fir_vector.cpp')
