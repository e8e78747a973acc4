fpga_sources += files(
  'core.cpp',
)
