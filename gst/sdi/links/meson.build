sdi_sources += files('cable_caps.cpp', 'join_report.cpp', 'link_input.cpp', 'pad_waker.cpp')
sdi_features += {'links': ['sdilinkjoin', 'sdilinksplit']}
