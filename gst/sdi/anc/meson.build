sdi_sources += files('meta_reader.cpp', 'meta_writer.cpp')
