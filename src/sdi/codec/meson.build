core_sources += files('checks.cpp', 'decoder.cpp', 'embedder.cpp', 'encoder.cpp')
public_headers += ['sdi/codec/decoder.h', 'sdi/codec/encoder.h']
