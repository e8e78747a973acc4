fpga_sources += files(
  'config.cpp',
  'core.cpp',
  'driver.cpp',
  'model.cpp',
  'nearest_picture.cpp',
  'stand_in.cpp',
)
