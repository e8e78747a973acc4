unit_sources += files(
  'bus_format_test.cpp',
  'description_test.cpp',
  'framing_test.cpp',
  'link_test.cpp',
  'packing_test.cpp',
  'raster_test.cpp',
  'reception_test.cpp',
)
