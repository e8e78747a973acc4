fpga_sources += files(
  'kms.cpp',
)
