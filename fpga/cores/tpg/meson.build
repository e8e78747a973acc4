fpga_sources += files(
  'config.cpp',
  'control_port.cpp',
  'core.cpp',
  'driver.cpp',
  'model.cpp',
  'registers.cpp',
  'setup.cpp',
)
