project('gst-sdi', 'cpp',
  version: '0.2.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  # Most of the time of a small file goes on system headers, which a unity file reads once.
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2', 'unity=on', 'unity_size=16'])

cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments('-Wshadow', '-Wnon-virtual-dtor', '-Wno-missing-field-initializers',
    # GCC 12 sees overlaps in std::string concatenation that are not there (GCC bug 105329).
    '-Wno-restrict',
    # GStreamer's macros, such as GST_EVENT_IS_STICKY, mix two enumerations.
    '-Wno-deprecated-enum-enum-conversion',
    '-ffunction-sections', '-fdata-sections'),
  language: 'cpp')
add_project_link_arguments(cpp.get_supported_link_arguments('-Wl,--gc-sections'), language: 'cpp')

# Instrumented code makes GCC 12 take every empty std::optional for uninitialised (GCC bug 80635).
if get_option('b_sanitize') != 'none'
  add_project_arguments(cpp.get_supported_arguments('-Wno-maybe-uninitialized'), language: 'cpp')
endif

# For code that runs once a buffer or once a file. It compiles in half the time.
cold_options = get_option('optimization') in ['2', '3'] ? ['optimization=1'] : []

if get_option('fuzzer')
  # Tracing every comparison would take most of the time of each loop over samples. The seeds hold the magic numbers.
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-coverage=trace-cmp', language: 'cpp')
endif

subdir('src')
subdir('gst')
subdir('tools')
if get_option('tests').allowed()
  subdir('docs/examples')
  subdir('tests')
endif

alias_target('product', plugins + tools + [core_library, capture_library])
