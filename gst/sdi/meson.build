sdi_sources = []
sdi_deps = [net_dep]
# By folder. Feature NAME is in NAME.cpp, which defines register_NAME().
sdi_features = {}

foreach folder : ['common', 'codecs', 'streams', 'sockets', 'links', 'anc', 'analysis', 'electrical']
  subdir(folder)
endforeach

registrars = []
foreach folder, names : sdi_features
  foreach name : names
    sdi_sources += files(folder / name + '.cpp')
    registrars += 'register_' + name
  endforeach
endforeach

plugin_source = configure_file(input: 'plugin.cpp.in', output: 'plugin.cpp', configuration: {
  'declarations': 'Registrar ' + ', '.join(registrars),
  'registrars': ', '.join(registrars),
})

plugins += shared_module('gstsdi', plugin_source, sdi_sources,
  cpp_args: plugin_args,
  link_args: plugin_link_args,
  dependencies: sdi_deps,
  override_options: cold_options,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir)
plugin_build_dirs += meson.current_build_dir()
