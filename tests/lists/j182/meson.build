support_sources += files('../../support/component_waves.cpp')
core_tests += files(
  '../../core/j182_analyzer_test.cpp',
  '../../core/j182_generator_test.cpp',
  '../../core/j182_kernels_test.cpp',
)
element_tests += files('../../elements/j182_test.cpp')
bench_sources += files('../../bench/j182_paths.cpp')
