example_deps = [gst_deps, dependency('gstreamer-app-1.0', include_type: 'system')]

examples = [
  executable('capture', 'capture/capture.cpp', dependencies: example_deps, override_options: cold_options),
  executable('probe', 'core/probe.cpp', include_directories: core_include, link_with: core_library),
  executable('report', 'core/report.cpp', include_directories: core_include, link_with: [core_library, capture_library]),
]
