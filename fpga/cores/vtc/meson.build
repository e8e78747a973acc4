fpga_sources += files(
  'core.cpp',
  'detector.cpp',
  'driver.cpp',
  'generator.cpp',
  'model.cpp',
  'timing_registers.cpp',
)
