core_sources += files(
  'frame_analysis.cpp',
  'frame_analyzer.cpp',
  'level_checker.cpp',
  'line_dump.cpp',
  'near_miss.cpp',
  'pin_diagnosis.cpp',
  'report_json.cpp',
  'report_text.cpp',
  'stream_analyzer.cpp',
  'stream_report.cpp',
)
