fpga_sources += files(
  'colorimetry.cpp',
  'frame.cpp',
  'kernels/shuffle_kernel.cpp',
  'kernels/shuffle_table.cpp',
  'kernels/tile.cpp',
  'kernels/word_kernel.cpp',
  'layout.cpp',
  'pixel_format.cpp',
  'repacker.cpp',
  'row_packer.cpp',
  'row_plan.cpp',
  'video_format.cpp',
)
