core_sources += files(
  'audio_pacer.cpp',
  'audio_reader.cpp',
  'audio_writer.cpp',
  'channel_order.cpp',
  'channel_status.cpp',
  'frame_cutter.cpp',
  'group_places.cpp',
  'hd_packets.cpp',
  'samples.cpp',
  'schedule.cpp',
  'sd_packets.cpp',
  'shared_group.cpp',
)
public_headers += ['sdi/audio/samples.h']
