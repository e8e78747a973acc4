fpga_sources += files(
  'catalogue.cpp',
)
