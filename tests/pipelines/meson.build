bash = find_program('bash')

foreach name : ['analogue', 'cases', 'clips', 'examples', 'exports', 'hdl', 'manual', 'network', 'pins', 'players', 'probe', 'recipes', 'reference', 'sound']
  test(name, bash, args: files(name + '.sh'), protocol: 'tap', suite: 'programs', env: test_env, depends: plugins + tools + examples + [capture_library], timeout: 300)
endforeach
