test_env.prepend('PATH', tool_build_dirs)

support_sources += files('../../support/analysis.cpp')
core_tests += files('../../core/analysis_test.cpp', '../../core/impairment_test.cpp', '../../core/test_signal_test.cpp')
element_tests += files('../../elements/analysis_elements_test.cpp')
program_tests += ['probe']
bench_sources += files('../../bench/analysis_paths.cpp')
