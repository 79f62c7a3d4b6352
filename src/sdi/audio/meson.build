core_sources += files(
  'audio_reader.cpp',
  'audio_writer.cpp',
  'channel_status.cpp',
  'embedder.cpp',
  'frame_editor.cpp',
  'frame_cutter.cpp',
  'hd_packets.cpp',
  'schedule.cpp',
  'sd_packets.cpp',
)
