fpga_sources += files(
  'simulation.cpp',
)
