support_sources += files('../../support/component_pictures.cpp')
core_tests += files('../../core/component_kernels_test.cpp', '../../core/mappings_test.cpp')
element_tests += files('../../elements/split_join_test.cpp', '../../elements/two_links_test.cpp')
bench_sources += files('../../bench/link_paths.cpp')
