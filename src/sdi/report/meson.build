core_sources += files('canvas.cpp', 'measurement.cpp')
core_deps += [dependency('cairo', include_type: 'system'), dependency('jsoncpp', include_type: 'system')]
