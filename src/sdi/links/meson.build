core_sources += files(
  'cable_set.cpp',
  'fingerprint.cpp',
  'link_aligner.cpp',
  'link_frame.cpp',
  'link_joiner.cpp',
  'link_matcher.cpp',
  'link_splitter.cpp',
  'whole_signal.cpp',
)
public_headers += ['sdi/links/link_joiner.h', 'sdi/links/link_splitter.h']
