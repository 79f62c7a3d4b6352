core_sources += files(
  'measurement.cpp',
)
core_deps += dependency('jsoncpp', include_type: 'system')
