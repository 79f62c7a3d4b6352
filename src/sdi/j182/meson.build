core_sources += files(
  'aspect_signal.cpp',
  'decoder.cpp',
  'diagnosis.cpp',
  'generator.cpp',
  'identification.cpp',
  'kernels.cpp',
  'line_decoder.cpp',
  'line_lock.cpp',
  'oddities.cpp',
  'resampler.cpp',
  'row_quantiser.cpp',
  'row_sampler.cpp',
  'rows.cpp',
  'search.cpp',
  'system.cpp',
  'timing.cpp',
  'tracker.cpp',
  'upsampler.cpp',
  'wave_window.cpp',
)
vector_sources += files('kernels_vector.cpp')
foreach header : ['decoder', 'generator', 'identification', 'sync_status', 'system', 'waveform']
  public_headers += 'sdi/j182/@0@.h'.format(header)
endforeach
