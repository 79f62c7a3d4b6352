hwy_dep = dependency('libhwy', version: '>= 1.0.3', include_type: 'system')
fmt_dep = dependency('fmt', include_type: 'system')

core_include = include_directories('.')
core_deps = [hwy_dep, fmt_dep]
# Highway compiles these once for each instruction set, so they cannot share a unity file.
vector_sources = []
public_headers = ['sdi/api.h']
# What the installed library takes from the later sets of layers. These are not among core_sources.
public_instruments = []

# Each layer uses only the layers before it. The installed library is made of the first set.
archives = {}
foreach name, layers : {
  'signal': ['raster', 'kernels', 'words', 'picture', 'anc', 'audio', 'serial', 'codec', 'text', 'receiver', 'live',
    'links', 'rtp', 'j182'],
  'instruments': ['net', 'st2110', 'report', 'pins', 'electrical'],
  'lab': ['j182/measure', 'capture', 'generate', 'analysis', 'draw'],
}
  core_sources = []
  foreach layer : layers
    subdir('sdi' / layer)
  endforeach
  archives += {name: static_library('sdi-' + name, core_sources,
    include_directories: core_include,
    dependencies: core_deps,
    override_options: name == 'lab' ? cold_options : [],
    gnu_symbol_visibility: 'hidden')}
endforeach
public_archive = static_library('sdi-public-instruments', public_instruments,
  include_directories: core_include,
  dependencies: core_deps,
  gnu_symbol_visibility: 'hidden')

vector_kernels = static_library('sdi-vector', vector_sources,
  include_directories: core_include,
  dependencies: hwy_dep,
  cpp_args: ['-DHWY_WANT_AVX3_DL',
    '-DHWY_DISABLED_TARGETS=(~(HWY_AVX3_DL|HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_NEON|HWY_EMU128|HWY_SCALAR))'],
  override_options: ['unity=off'],
  gnu_symbol_visibility: 'hidden')

internals = [archives['lab'], archives['instruments'], public_archive, archives['signal'], vector_kernels]

# The plugins, tools and tests use internal headers, so they link the archives.
core_dep = declare_dependency(
  include_directories: core_include,
  link_with: internals,
  dependencies: core_deps)

core_library = shared_library('gst-sdi-core',
  link_whole: [archives['signal'], public_archive],
  link_with: vector_kernels,
  link_args: cpp.get_supported_link_arguments('-Wl,--version-script=' + meson.current_source_dir() / 'library.map'),
  dependencies: [hwy_dep, fmt_dep],
  # Raised when an installed struct grows.
  version: '1.0.0',
  install: true)

# What needs libzip. It has its own hidden copy of what the core does not export.
capture_library = shared_library('gst-sdi-capture',
  link_whole: archives['lab'],
  link_with: [core_library, archives['instruments'], public_archive, archives['signal'], vector_kernels],
  link_args: cpp.get_supported_link_arguments('-Wl,--as-needed',
    '-Wl,--version-script=' + meson.current_source_dir() / 'capture.map'),
  dependencies: core_deps,
  version: '1.0.0',
  install: true)

install_headers(public_headers, subdir: 'gst-sdi', preserve_path: true)

# As `libraries`, so that the file asks for none of the library's own dependencies.
import('pkgconfig').generate(
  libraries: ['-L${libdir}', '-lgst-sdi-core'],
  name: 'gst-sdi-core',
  description: 'BT.656, BT.799 and BT.1120 word streams and serial bits',
  subdirs: 'gst-sdi')
import('pkgconfig').generate(
  libraries: ['-L${libdir}', '-lgst-sdi-capture'],
  requires: 'gst-sdi-core',
  name: 'gst-sdi-capture',
  description: 'The capture files of logic analysers, simulators and networks, for gst-sdi-core')
