core_sources += files('checks.cpp', 'decoder.cpp', 'embedder.cpp', 'encoder.cpp', 'extractor.cpp')
public_headers += ['sdi/codec/decoder.h', 'sdi/codec/embedder.h', 'sdi/codec/encoder.h', 'sdi/codec/extractor.h']
