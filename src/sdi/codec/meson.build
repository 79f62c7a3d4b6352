core_sources += files('decoder.cpp', 'encoder.cpp')
public_headers += ['sdi/codec/decoder.h', 'sdi/codec/encoder.h']
