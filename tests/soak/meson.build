soak = executable('soak', 'soak.cpp', dependencies: test_support_dep, override_options: test_options)

# ./dev soak runs the full length.
test('soak', soak, args: '400', suite: 'programs', env: test_env, depends: plugins, timeout: 300)

executable('loopback', 'loopback.cpp', dependencies: test_support_dep, override_options: test_options)

datagram_faults = executable('datagram-faults', 'datagram_faults.cpp', dependencies: test_support_dep)
test('datagram-faults', datagram_faults, args: '25', suite: 'core', env: test_env, timeout: 300)
test('datagram-restart-a-few-numbers-back', datagram_faults, args: ['1', '408'], suite: 'core', env: test_env)

link_faults = executable('link-faults', 'link_faults.cpp', dependencies: test_support_dep, override_options: test_options)
test('link-faults', link_faults, args: '6', suite: 'programs', env: test_env, depends: plugins, timeout: 300)
# These seeds cut whole frames from the middle of one, which leaves no mark in the words.
foreach seed : ['61', '92', '96', '182', '247', '457', '539']
  test('link-splice-' + seed, link_faults, args: ['1', seed], suite: 'programs', env: test_env, depends: plugins)
endforeach

word_faults = executable('word-faults', 'word_faults.cpp', dependencies: test_support_dep)
test('word-faults', word_faults, args: '500', suite: 'core', env: test_env, timeout: 300)
# Seeds that reach rare paths of the receiver, named for what they send.
foreach seed, name : {
  '675': 'lines-twice-as-long',
  '876': 'coded-blanking-after-silent',
  '1232': 'f-stuck-after-another-signal',
  '1816': 'two-lanes-after-silence',
  '1971': 'restart-in-first-row',
  '3841': 'eav-in-place-of-sav',
  '3961': 'silence-among-first-lines',
  '4759': 'stub-before-sure-raster',
  '5549': 'spliced-525-lines',
  '7466': 'f-stuck-through-dropout',
  '8329': 'two-stubs-among-frames',
  '16004': 'no-two-frames-alike',
  '18474': 'spliced-625-lines',
  '21993': 'two-stubs-of-one-field',
  '23661': 'scouting-in-any-buffers',
  '25093': 'search-in-any-buffers',
  '29968': 'long-picture-in-one-buffer',
  '59720': 'two-stubs-of-one-height',
  '70499': 'numbers-past-a-measured-frame',
  '74849': 'two-savs-in-a-line',
  '140108': 'two-eavs-in-a-line',
}
  test('word-' + name, word_faults, args: ['1', seed], suite: 'core', env: test_env)
endforeach

# The programs of the `core` suite, for builds that run no other.
alias_target('core-suite', core_program, datagram_faults, word_faults)
