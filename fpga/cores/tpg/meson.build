fpga_sources += files(
  'config.cpp',
  'control_port.cpp',
  'driver.cpp',
  'model.cpp',
  'registers.cpp',
  'setup.cpp',
)
