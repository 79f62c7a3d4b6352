# `meson devenv` puts installed programs on PATH, and tool_build_dirs does the same for the tests.
tools += executable('sdi-probe',
  'input_file.cpp', 'main.cpp', 'pipeline.cpp', 'report.cpp',
  cpp_args: '-DSDI_VERSION="@0@"'.format(meson.project_version()),
  include_directories: include_directories('../..'),
  dependencies: core_dep,
  override_options: cold_options,
  install: true)
tool_build_dirs = [meson.current_build_dir()]

install_man('sdi-probe.1')
