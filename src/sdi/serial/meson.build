core_sources += files('scrambler.cpp', 'sync_bits.cpp')
public_headers += ['sdi/serial/scrambler.h']
