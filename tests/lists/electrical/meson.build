core_tests += files('../../core/pins_test.cpp')
