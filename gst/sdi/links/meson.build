sdi_sources += files('link_input.cpp', 'link_pairing.cpp')
sdi_features += {'links': ['sdilinkjoin', 'sdilinksplit']}
