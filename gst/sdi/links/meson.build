sdi_sources += files('cable_caps.cpp', 'slice_maker.cpp', 'join_output.cpp', 'join_report.cpp',
  'link_input.cpp', 'pad_waker.cpp', 'slice_gatherer.cpp')
sdi_features += {'links': ['sdilinkjoin', 'sdilinksplit']}
