core_sources += files('blanking.cpp', 'durations.cpp', 'fault.cpp', 'format.cpp', 'mode.cpp', 'multiplex.cpp',
  'packing.cpp', 'resemblance.cpp', 'timing.cpp')
public_headers += ['sdi/raster/fault.h', 'sdi/raster/format.h', 'sdi/raster/mode.h', 'sdi/raster/packing.h']
