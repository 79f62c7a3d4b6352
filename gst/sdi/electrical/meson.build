sdi_sources += files('signal_element.cpp', 'waveform_caps.cpp')
sdi_features += {'electrical': ['sdicable', 'sdidriver', 'sdieye', 'sdipinsenc', 'sdipinsparse', 'sdireceiver',
  'sdiwaveparse']}
