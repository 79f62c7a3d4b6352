core_sources += files(
  'capture_reader.cpp',
  'captured_flow.cpp',
  'formats.cpp',
  'layout_finder.cpp',
  'packet_file.cpp',
  'scope_csv.cpp',
  'sigrok_session.cpp',
  'wav.cpp',
  'wave_file.cpp',
  'word_readers.cpp',
)
core_deps += dependency('libzip', include_type: 'system')
public_headers += ['sdi/capture/capture_reader.h', 'sdi/pins/pin_options.h']
