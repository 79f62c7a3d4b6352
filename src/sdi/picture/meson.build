core_sources += files('colour.cpp', 'mapping.cpp', 'row_map.cpp', 'rows422.cpp')
public_headers += ['sdi/picture/picture.h']
