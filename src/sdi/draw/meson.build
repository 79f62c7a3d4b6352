core_sources += files(
  'canvas.cpp',
  'eye_picture.cpp',
  'raster_view.cpp',
  'scope.cpp',
)
core_deps += dependency('cairo', include_type: 'system')
