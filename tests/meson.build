test_deps = [
  dependency('gtest_main', required: get_option('tests'), include_type: 'system', disabler: true),
  dependency('gmock', required: get_option('tests'), include_type: 'system', disabler: true),
  dependency('gstreamer-check-1.0', required: get_option('tests'), include_type: 'system', disabler: true),
  dependency('gstreamer-app-1.0', required: get_option('tests'), include_type: 'system', disabler: true),
]
# Optimising the tests themselves would cost more time than it saves.
test_options = ['optimization=0']

test_env = environment()
test_env.prepend('GST_PLUGIN_PATH', plugin_build_dirs)
test_env.prepend('PATH', tool_build_dirs)
test_env.set('GST_REGISTRY', meson.project_build_root() / 'registry.bin')
test_env.set('SDI_REFERENCE_DATA', get_option('reference_data'))
test_env.set('SDI_BUILD_DIR', meson.project_build_root())
test_env.set('G_DEBUG', 'fatal-warnings')
test_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'support' / 'leaks.supp')
# GStreamer's plugin scanner is not instrumented, and has to load plugins that are.
test_env.set('ASAN_OPTIONS', 'verify_asan_link_order=0')
test_env.set('UBSAN_OPTIONS', 'halt_on_error=1:print_stacktrace=1')

subdir('support')
subdir('core')
subdir('elements')
subdir('pipelines')
subdir('bench')
subdir('fuzz')
subdir('soak')
