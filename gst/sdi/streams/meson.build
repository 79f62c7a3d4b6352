sdi_deps += dependency('gstreamer-rtp-1.0', version: gst_version, include_type: 'system')
sdi_features += {'streams': ['rtphbrmtdepay', 'rtphbrmtpay', 'sdidescramble', 'sdiparse', 'sdiscramble', 'typefind']}
