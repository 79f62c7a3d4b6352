core_sources += files('colour.cpp', 'component_rows.cpp', 'component_words.cpp', 'mapping.cpp', 'parity.cpp', 'pixel_traits.cpp',
  'row_map.cpp', 'rows422.cpp', 'sub_images.cpp', 'woven_rows.cpp')
public_headers += ['sdi/picture/picture.h']
