fpga_sources += files(
  'core.cpp',
  'remap.cpp',
)
