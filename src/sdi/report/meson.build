core_sources += files('measurement_json.cpp')
public_instruments += files('measurement.cpp')
core_deps += dependency('jsoncpp', include_type: 'system')
