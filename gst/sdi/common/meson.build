sdi_sources += files(
  'capture_element.cpp',
  'fault_log.cpp',
  'file_seeker.cpp',
  'shaped_output.cpp',
  'frame_output.cpp',
  'hole_filler.cpp',
  'mode_property.cpp',
  'receiver_element.cpp',
  'receiver_losses.cpp',
  'repairs_meta.cpp',
  'slices.cpp',
  'word_caps.cpp',
)
