benchmark_dep = dependency('benchmark', required: get_option('tests'), include_type: 'system', disabler: true)

bench_sources += files(
  'main.cpp',
  'measure.cpp',
  'video_paths.cpp',
)

benchmark('paths', executable('bench', bench_sources, dependencies: [test_support_dep, benchmark_dep]),
  env: test_env, depends: plugins, timeout: 900, verbose: true)
