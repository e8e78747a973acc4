unit_sources += files(
  'board_test.cpp',
  'buses_test.cpp',
  'catalogue_test.cpp',
  'pixel_cores_test.cpp',
  'frame_helpers_test.cpp',
  'gpio_test.cpp',
  'intel_round_trip_test.cpp',
  'raster_test.cpp',
  'register_writes_test.cpp',
  'rival_files_test.cpp',
  'sending_test.cpp',
  'v4l2_test.cpp',
)
