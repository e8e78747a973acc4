fpga_sources += files(
  'channel_driver.cpp',
  'channel_model.cpp',
  'core.cpp',
  'model.cpp',
  'read_driver.cpp',
  'write_driver.cpp',
)
