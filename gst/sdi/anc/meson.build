sdi_sources += files('edh_counters.cpp', 'meta_reader.cpp', 'meta_writer.cpp')
