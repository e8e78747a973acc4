fpga_sources += files(
  'v4l2.cpp',
)
