core_sources += files('clock_follower.cpp', 'stand_in.cpp', 'timeline.cpp')
