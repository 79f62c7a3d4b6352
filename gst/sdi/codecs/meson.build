sdi_sources += files('decoder_caps.cpp', 'decoder_element.cpp', 'encoder_caps.cpp', 'encoder_element.cpp',
  'encoder_key_pad.cpp', 'encoder_refusals.cpp', 'key_input.cpp', 'key_output.cpp', 'picture_caps.cpp')
sdi_features += {'codecs': ['bt1120dec', 'bt1120enc', 'bt1120sdi', 'bt2077dec', 'bt2077sdi', 'bt656dec', 'bt656enc',
  'bt799demux', 'bt799mux', 'sdidec']}
