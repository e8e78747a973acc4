fpga_sources += files(
  'channel_driver.cpp',
  'channel_model.cpp',
  'channel_registers.cpp',
  'config.cpp',
  'genlock.cpp',
  'model.cpp',
  'read_model.cpp',
  'reader.cpp',
  'registers.cpp',
  'write_model.cpp',
)
