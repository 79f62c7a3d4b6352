core_tests = files(
  'analysis_test.cpp',
  'audio_pacing_test.cpp',
  'audio_test.cpp',
  'bus_faults_test.cpp',
  'channels_test.cpp',
  'component_kernels_test.cpp',
  'custom_raster_test.cpp',
  'damage_test.cpp',
  'edh_test.cpp',
  'encoder_test.cpp',
  'eye_test.cpp',
  'hex_text_test.cpp',
  'impairment_test.cpp',
  'j182_analyzer_test.cpp',
  'j182_decoder_test.cpp',
  'j182_generator_test.cpp',
  'j182_kernels_test.cpp',
  'j182_real_world_test.cpp',
  'kernels_test.cpp',
  'lab_files_test.cpp',
  'links_test.cpp',
  'mappings_test.cpp',
  'packet_files_test.cpp',
  'packets_test.cpp',
  'payload_id_test.cpp',
  'pins_test.cpp',
  'receiver_test.cpp',
  'reference_test.cpp',
  'reorderer_test.cpp',
  'scope_files_test.cpp',
  'serial_line_test.cpp',
  'services_test.cpp',
  'slices_test.cpp',
  'st2110_test.cpp',
  'test_signal_test.cpp',
  'timeline_test.cpp',
  'timing_test.cpp',
  'uhd_test.cpp',
  'verdict_test.cpp',
  'wide_audio_test.cpp',
)

core_program = executable('core-tests', core_tests, dependencies: test_support_dep, override_options: test_options)
foreach number, env : shards
  test('core-' + number, core_program, suite: 'core', env: env, protocol: 'gtest', timeout: 600)
endforeach

# A user may include any installed header first.
lone_header_sources = []
foreach header : public_headers
  lone_header_sources += configure_file(
    input: 'lone_header.cpp.in', output: header.underscorify() + '.cpp', configuration: {'header': header})
endforeach
static_library('lone-headers', lone_header_sources,
  include_directories: core_include, override_options: ['unity=off'] + test_options)
