sdi_sources += files('link_input.cpp')
sdi_features += {'links': ['sdilinkjoin', 'sdilinksplit']}
