fpga_sources += files(
  'core.cpp',
  'model.cpp',
)
