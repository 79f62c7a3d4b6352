core_sources += files('crc.cpp', 'isa.cpp', 'packing.cpp', 'samples.cpp', 'scrambling.cpp')
vector_sources += files('crc_vector.cpp', 'packing_vector.cpp', 'samples_vector.cpp', 'scrambling_vector.cpp')
