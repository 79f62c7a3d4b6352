core_sources += files(
  'analyzer.cpp',
  'aspect_signal.cpp',
  'decoder.cpp',
  'delay_meter.cpp',
  'generator.cpp',
  'kernels.cpp',
  'line_lock.cpp',
  'oddities.cpp',
  'picture_meter.cpp',
  'resampler.cpp',
  'rows.cpp',
  'search.cpp',
  'sync_meter.cpp',
  'system.cpp',
  'tolerances.cpp',
  'trace.cpp',
  'tracker.cpp',
  'verdicts.cpp',
  'wave_window.cpp',
)
vector_sources += files('kernels_vector.cpp')
public_headers += ['sdi/j182/identification.h']
public_instruments += files('identification.cpp')
