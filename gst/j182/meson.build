plugins += shared_module('gstj182',
  'j182analyze.cpp', 'j182dec.cpp', 'j182scope.cpp', 'j182sync.cpp', 'plugin.cpp', 'wave_caps.cpp', 'wave_element.cpp',
  'wave_to_pictures.cpp',
  cpp_args: plugin_args,
  link_args: plugin_link_args,
  dependencies: glue_dep,
  override_options: cold_options,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir)
plugin_build_dirs += meson.current_build_dir()
