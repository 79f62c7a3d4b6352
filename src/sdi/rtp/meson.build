core_sources += files('depacketizer.cpp', 'hbrmt.cpp', 'packetizer.cpp', 'reorderer.cpp', 'rtp_packet.cpp')
public_headers += ['sdi/rtp/packetizer.h']
