test_deps = [
  dependency('gtest_main', required: get_option('tests'), include_type: 'system', disabler: true),
  dependency('gmock', required: get_option('tests'), include_type: 'system', disabler: true),
  dependency('gstreamer-check-1.0', required: get_option('tests'), include_type: 'system', disabler: true),
  dependency('gstreamer-app-1.0', required: get_option('tests'), include_type: 'system', disabler: true),
]
# Optimising the tests themselves would cost more time than it saves.
test_options = ['optimization=0']

test_env = environment()
if get_option('b_sanitize') == 'none'
  test_env.prepend('GST_PLUGIN_PATH', plugin_build_dirs)
else
  # The sanitizers cannot see into GLib's slice allocator.
  test_env.set('G_SLICE', 'always-malloc')
  # GStreamer's plugin scanner cannot load instrumented plugins, so the tests load them themselves.
  foreach plugin : plugins
    test_env.append('SDI_PLUGINS_TO_LOAD', plugin.full_path())
  endforeach
endif
test_env.prepend('PATH', tool_build_dirs)
test_env.set('GST_REGISTRY', meson.project_build_root() / 'registry.bin')
test_env.set('SDI_REFERENCE_DATA', get_option('reference_data'))
test_env.set('SDI_BUILD_DIR', meson.project_build_root())
test_env.set('G_DEBUG', 'fatal-warnings')
test_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'support' / 'leaks.supp')
# GLib has no frame pointers, and the suppressions have to see through it. Each frame slows every allocation.
test_env.set('ASAN_OPTIONS', 'fast_unwind_on_malloc=0:malloc_context_size=8')
test_env.set('UBSAN_OPTIONS', 'halt_on_error=1:print_stacktrace=1')

# The large test programs run in halves, side by side.
shards = {}
foreach index : [0, 1]
  shard_env = test_env
  shard_env.set('GTEST_TOTAL_SHARDS', '2')
  shard_env.set('GTEST_SHARD_INDEX', index.to_string())
  shards += {(index + 1).to_string(): shard_env}
endforeach

subdir('support')
subdir('core')
subdir('elements')
subdir('pipelines')
subdir('bench')
subdir('fuzz')
subdir('soak')
