element_tests = files(
  'analysis_elements_test.cpp',
  'colour_test.cpp',
  'common.cpp',
  'custom_rasters_test.cpp',
  'decoders_test.cpp',
  'electrical_test.cpp',
  'encoders_test.cpp',
  'j182_test.cpp',
  'leak_check.cpp',
  'link_slices_test.cpp',
  'live_time_test.cpp',
  'metas_test.cpp',
  'mux_test.cpp',
  'receivers_test.cpp',
  'robustness_test.cpp',
  'rtp_test.cpp',
  'signal_loss_test.cpp',
  'slices_test.cpp',
  'sockets_test.cpp',
  'sound_test.cpp',
  'split_join_test.cpp',
  'st2110_test.cpp',
  'streams_test.cpp',
  'two_links_test.cpp',
  'vertical_interval_test.cpp',
)

element_program = executable('element-tests', element_tests, dependencies: test_support_dep, override_options: test_options)
foreach number, env : shards
  traced_env = env
  traced_env.set('GST_TRACERS', 'leaks')
  test('elements-' + number, element_program, suite: 'elements', env: traced_env, depends: plugins, protocol: 'gtest', timeout: 600)
endforeach
