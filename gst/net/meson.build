net_deps = [glue_dep]
foreach name : ['gstreamer-rtp-1.0', 'gstreamer-sdp-1.0']
  net_deps += dependency(name, version: gst_version, include_type: 'system')
endforeach

net = static_library('sdi-net', 'batch.cpp', 'epoch_time.cpp', 'rtp_payloader.cpp', 'rtp_stats.cpp', 'sdp.cpp',
  dependencies: net_deps,
  override_options: cold_options,
  gnu_symbol_visibility: 'hidden')

net_dep = declare_dependency(link_with: net, dependencies: net_deps)
