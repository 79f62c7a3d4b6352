core_sources += files('link_frame.cpp', 'link_joiner.cpp', 'link_matcher.cpp', 'link_pairing.cpp', 'link_splitter.cpp')
