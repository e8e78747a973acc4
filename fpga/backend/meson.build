fpga_sources += files(
  'backends.cpp',
  'choice.cpp',
  'support.cpp',
)
