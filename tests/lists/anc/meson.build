support_sources += files('../../support/embedding.cpp')
core_tests += files('../../core/audio_test.cpp', '../../core/packets_test.cpp')
element_tests += files('../../elements/metas_test.cpp', '../../elements/mux_test.cpp')
bench_sources += files('../../bench/ancillary_paths.cpp')
program_tests += ['sound']
