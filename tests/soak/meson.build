soak = executable('soak', 'soak.cpp', dependencies: test_support_dep, override_options: test_options)

# ./dev soak runs the full length.
test('soak', soak, args: '400', suite: 'programs', env: test_env, depends: plugins, timeout: 300)

executable('loopback', 'loopback.cpp', dependencies: test_support_dep, override_options: test_options)

test('datagram-faults', executable('datagram-faults', 'datagram_faults.cpp', dependencies: test_support_dep),
  args: '25', suite: 'core', env: test_env, timeout: 300)

test('link-faults', executable('link-faults', 'link_faults.cpp', dependencies: test_support_dep, override_options: test_options),
  args: '6', suite: 'programs', env: test_env, depends: plugins, timeout: 300)
test('word-faults', executable('word-faults', 'word_faults.cpp', dependencies: test_support_dep),
  args: '500', suite: 'core', env: test_env, timeout: 300)
