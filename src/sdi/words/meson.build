core_sources += files('deframer.cpp', 'frame_writer.cpp', 'framer.cpp', 'line_checker.cpp', 'word_io.cpp')
