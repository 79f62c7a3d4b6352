sdi_sources += files('analysed_input.cpp')
sdi_features += {'analysis': ['sdianalyze', 'sdiimpair', 'sditestsrc', 'sdiview']}
