unit_sources += files(
  'raster_test.cpp',
  'board_test.cpp',
  'sending_test.cpp',
)
