core_sources += files('components.cpp', 'crc.cpp', 'isa.cpp', 'packing.cpp', 'samples.cpp', 'scrambling.cpp', 'weaving.cpp')
vector_sources += files('components_vector.cpp', 'crc_vector.cpp', 'packing_vector.cpp',
  'samples_vector.cpp', 'scrambling_vector.cpp', 'weaving_vector.cpp')
