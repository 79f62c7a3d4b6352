core_sources += files('scrambler.cpp')
public_headers += ['sdi/serial/scrambler.h']
