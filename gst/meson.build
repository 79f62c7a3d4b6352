gst_version = '>= 1.22'
gst_deps = []
foreach name : ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-video-1.0', 'gstreamer-audio-1.0']
  gst_deps += dependency(name, version: gst_version, include_type: 'system')
endforeach

gst_include = include_directories('..')
plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugin_args = ['-DPACKAGE="gst-sdi"', '-DSDI_VERSION="@0@"'.format(meson.project_version())]
# A plugin exports its entry points, and nothing of the core that it holds.
plugin_link_args = cpp.get_supported_link_arguments('-Wl,--version-script=' + meson.current_source_dir() / 'plugin.map')
plugins = []
plugin_build_dirs = []

subdir('glue')
subdir('net')
subdir('sdi')
subdir('j182')
subdir('st2110')

# A registry of its own keeps a build apart from installed plugins.
gst_env = environment()
gst_env.prepend('GST_PLUGIN_PATH', plugin_build_dirs)
gst_env.set('GST_REGISTRY', meson.project_build_root() / 'registry.bin')
meson.add_devenv(gst_env)
