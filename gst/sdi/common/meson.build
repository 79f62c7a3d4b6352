sdi_sources += files(
  'fault_log.cpp',
  'file_seeker.cpp',
  'frame_output.cpp',
  'mode_property.cpp',
  'receiver_element.cpp',
  'repairs_meta.cpp',
  'slices.cpp',
  'timeline.cpp',
  'word_caps.cpp',
)
