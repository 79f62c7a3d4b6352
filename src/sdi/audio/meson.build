core_sources += files(
  'audio_reader.cpp',
  'audio_writer.cpp',
  'channel_status.cpp',
  'frame_cutter.cpp',
  'hd_packets.cpp',
  'schedule.cpp',
  'sd_packets.cpp',
)
