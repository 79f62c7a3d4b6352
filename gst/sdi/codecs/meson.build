sdi_sources += files('decoder_caps.cpp', 'decoder_element.cpp', 'encoder_caps.cpp', 'encoder_element.cpp')
sdi_features += {'codecs': ['bt1120dec', 'bt1120sdi', 'bt656dec', 'bt656enc']}
