test_support = static_library('sdi-test-support',
  'pipeline.cpp', 'reference_data.cpp', 'signals.cpp', support_sources,
  dependencies: [glue_dep, test_deps])

test_support_dep = declare_dependency(link_with: test_support, dependencies: [glue_dep, test_deps])
