glue = static_library('sdi-glue',
  'colorimetry.cpp', 'element.cpp', 'frame_pool.cpp', 'handles.cpp', 'misfits.cpp', 'properties.cpp', 'puller.cpp',
  'signal_status.cpp', 'stream_element.cpp', 'stream_output.cpp', 'video_frames.cpp', 'watchdog.cpp',
  include_directories: gst_include,
  dependencies: [core_dep, gst_deps],
  override_options: cold_options,
  gnu_symbol_visibility: 'hidden')

glue_dep = declare_dependency(link_with: glue, include_directories: gst_include, dependencies: [core_dep, gst_deps])
