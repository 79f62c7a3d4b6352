support_sources += files('../../support/waveforms.cpp')
core_tests += files('../../core/eye_test.cpp', '../../core/pins_test.cpp', '../../core/serial_line_test.cpp')
element_tests += files('../../elements/electrical_test.cpp')
program_tests += ['pins']
bench_sources += files('../../bench/electrical_paths.cpp')
