core_sources += files(
  'custom_raster.cpp',
  'evidence.cpp',
  'frame_assembler.cpp',
  'hex_reader.cpp',
  'identify.cpp',
  'input_window.cpp',
  'line_placer.cpp',
  'line_reader.cpp',
  'line_repairer.cpp',
  'line_tracker.cpp',
  'lock_keeper.cpp',
  'receiver.cpp',
  'search.cpp',
  'survey.cpp',
  'timing_scan.cpp',
  'word_source.cpp',
)
public_headers += ['sdi/receiver/receiver.h']
