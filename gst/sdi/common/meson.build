sdi_sources += files(
  'fault_log.cpp',
  'frame_output.cpp',
  'mode_property.cpp',
  'receiver_element.cpp',
  'receiver_seeking.cpp',
  'receiver_watchdog.cpp',
  'repairs_meta.cpp',
  'timeline.cpp',
  'word_caps.cpp',
)
