fpga_sources += files(
  'core.cpp',
  'lost_bits.cpp',
  'remap.cpp',
)
