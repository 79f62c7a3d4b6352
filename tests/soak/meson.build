soak = executable('soak', 'soak.cpp', dependencies: test_support_dep, override_options: test_options)

# ./dev soak runs the full length.
test('soak', soak, args: '400', suite: 'programs', env: test_env, depends: plugins, timeout: 300)

executable('loopback', 'loopback.cpp', dependencies: test_support_dep, override_options: test_options)

test('datagram-faults', executable('datagram-faults', 'datagram_faults.cpp', dependencies: test_support_dep),
  args: '25', suite: 'core', env: test_env, timeout: 300)

link_faults = executable('link-faults', 'link_faults.cpp', dependencies: test_support_dep, override_options: test_options)
test('link-faults', link_faults, args: '6', suite: 'programs', env: test_env, depends: plugins, timeout: 300)
# These seeds cut whole frames from the middle of one, which leaves no mark in the words.
foreach seed : ['61', '92', '96', '182', '457']
  test('link-splice-' + seed, link_faults, args: ['1', seed], suite: 'programs', env: test_env, depends: plugins)
endforeach
test('word-faults', executable('word-faults', 'word_faults.cpp', dependencies: test_support_dep),
  args: '500', suite: 'core', env: test_env, timeout: 300)
