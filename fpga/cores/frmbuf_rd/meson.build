fpga_sources += files(
  'core.cpp',
  'driver.cpp',
  'model.cpp',
)
