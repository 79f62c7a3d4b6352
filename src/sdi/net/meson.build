core_sources += files('socket.cpp', 'udp_receiver.cpp', 'udp_sender.cpp')
