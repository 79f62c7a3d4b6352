sdi_features += {'anc': ['sdidemux', 'sdimux']}
sdi_sources += files(
  'audio_output.cpp',
  'edh_counters.cpp',
  'frame_muxer.cpp',
  'inlet.cpp',
  'meta_reader.cpp',
  'meta_writer.cpp',
  'mux_inputs.cpp',
  'mux_pad.cpp',
  'mux_report.cpp',
  'outlet.cpp',
  'pcm.cpp',
  'slice_embedder.cpp',
)
