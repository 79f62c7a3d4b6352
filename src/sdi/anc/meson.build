core_sources += files('packet.cpp', 'payload_id.cpp')
