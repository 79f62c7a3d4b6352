core_sources += files('frame_lines.cpp', 'framer.cpp', 'line_checker.cpp', 'word_io.cpp')
