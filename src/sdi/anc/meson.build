core_sources += files(
  'afd.cpp',
  'captions.cpp',
  'edh.cpp',
  'edh_crc.cpp',
  'kernels.cpp',
  'names.cpp',
  'packet.cpp',
  'packet_bits.cpp',
  'packet_reader.cpp',
  'packet_writer.cpp',
  'payload_id.cpp',
  'payload_kinds.cpp',
  'picture_packets.cpp',
  'spaces.cpp',
  'st2038.cpp',
  'timecode.cpp',
  'timecode_runs.cpp',
)
vector_sources += files('kernels_vector.cpp')
public_headers += ['sdi/anc/afd.h', 'sdi/anc/captions.h', 'sdi/anc/placed_packet.h', 'sdi/anc/timecode.h',
  'sdi/raster/word.h']
