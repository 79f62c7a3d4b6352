element_tests += files(
  'citizenship_test.cpp',
  'decoders_test.cpp',
  'encoders_test.cpp',
  'live_test.cpp',
  'receivers_test.cpp',
  'rtp_test.cpp',
)

test('elements', executable('element-tests', element_tests, dependencies: test_support_dep, override_options: test_options),
  env: test_env, depends: plugins, protocol: 'gtest', timeout: 600)
