unit_sources += files(
  'raster_test.cpp',
)
