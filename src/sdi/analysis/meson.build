core_sources += files(
  'bus_explanations.cpp',
  'bus_sample.cpp',
  'bus_symptoms.cpp',
  'examined_file.cpp',
  'file_diagnosis.cpp',
  'line_dump.cpp',
  'near_miss.cpp',
  'pin_diagnosis.cpp',
  'raw_line.cpp',
  'report_json.cpp',
  'short_capture.cpp',
  'wave_examination.cpp',
  'word_comparison.cpp',
)
public_headers += ['sdi/analysis/analyzer.h']
public_instruments += files(
  'analyzer.cpp',
  'frame_analysis.cpp',
  'frame_analyzer.cpp',
  'level_checker.cpp',
  'report_text.cpp',
  'stream_report.cpp',
  'verdict.cpp',
)
