core_sources += files(
  'anc_assembler.cpp',
  'anc_payload.cpp',
  'audio_assembler.cpp',
  'flow_survey.cpp',
  'media_time.cpp',
  'pacing.cpp',
  'pixel_groups.cpp',
  'stream_clock.cpp',
  'video_assembler.cpp',
  'video_format.cpp',
  'video_payload.cpp',
)
