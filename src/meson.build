hwy_dep = dependency('libhwy', version: '>= 1.0.3', include_type: 'system')
fmt_dep = dependency('fmt', include_type: 'system')

core_include = include_directories('.')
core_deps = [hwy_dep, fmt_dep]
core_sources = []
# Highway compiles these once for each instruction set, so they cannot share a unity file.
vector_sources = []
public_headers = ['sdi/api.h']

# Each layer uses only the layers before it.
foreach layer : ['raster', 'kernels', 'words', 'picture', 'anc', 'audio', 'serial', 'codec', 'receiver', 'links', 'rtp',
    'report', 'j182', 'electrical', 'analysis']
  subdir('sdi' / layer)
endforeach

vector_kernels = static_library('sdi-vector', vector_sources,
  include_directories: core_include,
  dependencies: core_deps,
  cpp_args: ['-DHWY_WANT_AVX3_DL', '-DHWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)'],
  override_options: ['unity=off'],
  gnu_symbol_visibility: 'hidden')

core_internal = static_library('sdi-internal', core_sources,
  include_directories: core_include,
  dependencies: core_deps,
  gnu_symbol_visibility: 'hidden')

# The plugins, tools and tests use internal headers, so they link the archives.
core_dep = declare_dependency(
  include_directories: core_include,
  link_with: [core_internal, vector_kernels],
  dependencies: core_deps)

core_library = shared_library('gst-sdi-core',
  link_whole: [core_internal, vector_kernels],
  dependencies: core_deps,
  version: meson.project_version(),
  install: true)

install_headers(public_headers, subdir: 'gst-sdi', preserve_path: true)

import('pkgconfig').generate(core_library,
  name: 'gst-sdi-core',
  description: 'BT.656, BT.799 and BT.1120 word streams and serial bits',
  subdirs: 'gst-sdi')
