fuzz_targets = files('ancillary_targets.cpp', 'file_targets.cpp', 'network_targets.cpp', 'waveform_targets.cpp',
  'word_targets.cpp')

test('fuzz-replay',
  executable('fuzz-replay', 'replay_test.cpp', fuzz_targets,
    cpp_args: '-DSDI_FUZZ_CORPUS="@0@"'.format(meson.current_source_dir() / 'corpus'),
    dependencies: [test_support_dep, net_dep],
    override_options: test_options),
  suite: 'fuzz', env: test_env, protocol: 'gtest', timeout: 600)

if get_option('fuzzer')
  executable('fuzzer', 'fuzzer.cpp', fuzz_targets, dependencies: [test_support_dep, net_dep], link_args: '-fsanitize=fuzzer')
else
  static_library('fuzzer-main', 'fuzzer.cpp', dependencies: test_support_dep, override_options: test_options)
endif
