core_sources += files(
  'analyzer.cpp',
  'delay_meter.cpp',
  'picture_meter.cpp',
  'sync_meter.cpp',
  'tolerances.cpp',
  'trace.cpp',
  'verdicts.cpp',
)
