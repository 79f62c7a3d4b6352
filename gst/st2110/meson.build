plugins += shared_module('gstst2110',
  'audio_caps.cpp', 'depayloader.cpp', 'parameters.cpp', 'payloader.cpp', 'plugin.cpp', 'rtp2110ancdepay.cpp',
  'rtp2110ancpay.cpp', 'rtp2110audiodepay.cpp', 'rtp2110audiopay.cpp', 'rtp2110videodepay.cpp', 'rtp2110videopay.cpp',
  'video_caps.cpp',
  cpp_args: plugin_args,
  link_args: plugin_link_args,
  dependencies: net_dep,
  override_options: cold_options,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir)
plugin_build_dirs += meson.current_build_dir()
