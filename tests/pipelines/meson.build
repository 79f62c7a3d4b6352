bash = find_program('bash')

foreach name : ['clips', 'hdl', 'players', 'reference'] + program_tests
  test(name, bash, args: files(name + '.sh'), protocol: 'tap', suite: 'programs', env: test_env, depends: plugins + tools, timeout: 300)
endforeach
