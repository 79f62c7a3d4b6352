element_tests = files(
  'analysis_elements_test.cpp',
  'citizenship_test.cpp',
  'decoders_test.cpp',
  'electrical_test.cpp',
  'encoders_test.cpp',
  'j182_test.cpp',
  'live_test.cpp',
  'metas_test.cpp',
  'mux_test.cpp',
  'receivers_test.cpp',
  'robustness_test.cpp',
  'rtp_test.cpp',
  'split_join_test.cpp',
  'two_links_test.cpp',
)

traced_env = test_env
traced_env.set('GST_TRACERS', 'leaks')

test('elements', executable('element-tests', element_tests, dependencies: test_support_dep, override_options: test_options),
  env: traced_env, depends: plugins, protocol: 'gtest', timeout: 600)
