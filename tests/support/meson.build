test_support = static_library('sdi-test-support',
  'analysis.cpp',
  'camera.cpp',
  'capture_files.cpp',
  'component_pictures.cpp',
  'component_waves.cpp',
  'datagram_faults.cpp',
  'datagrams.cpp',
  'embedding.cpp',
  'loopback.cpp',
  'pipeline.cpp',
  'reference_data.cpp',
  'signals.cpp',
  'waveforms.cpp',
  'word_faults.cpp',
  dependencies: [glue_dep, test_deps])

# Wrappers must be linked whole, and exported, to come before GLib's own functions.
thread_annotations = static_library('thread-annotations', 'thread_annotations.cpp', dependencies: [gst_deps, test_deps])
has_thread_sanitizer = get_option('b_sanitize') == 'thread'

test_support_dep = declare_dependency(link_with: test_support,
  link_whole: has_thread_sanitizer ? [thread_annotations] : [],
  link_args: has_thread_sanitizer ? ['-rdynamic'] : [], dependencies: [glue_dep, test_deps])
