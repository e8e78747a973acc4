fpga_sources += files(
  'uio.cpp',
)
