benchmark_dep = dependency('benchmark', required: get_option('tests'), include_type: 'system', disabler: true)

libavcodec_deps = []
foreach name : ['libavcodec', 'libavutil']
  libavcodec_deps += dependency(name, required: get_option('tests'), include_type: 'system', disabler: true)
endforeach

bench_sources = files(
  'analysis_paths.cpp',
  'ancillary_paths.cpp',
  'comparisons.cpp',
  'electrical_paths.cpp',
  'j182_paths.cpp',
  'link_paths.cpp',
  'main.cpp',
  'measure.cpp',
  'network_paths.cpp',
  'targets.cpp',
  'video_paths.cpp',
)

benchmark('paths', executable('bench', bench_sources, dependencies: [test_support_dep, benchmark_dep, libavcodec_deps]),
  env: test_env, depends: plugins, timeout: 900, verbose: true)
