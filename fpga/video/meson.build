fpga_sources += files(
  'bandwidth.cpp',
  'black.cpp',
  'colorimetry.cpp',
  'frame.cpp',
  'kernels/shuffle_layers.cpp',
  'kernels/shuffle_step.cpp',
  'kernels/shuffle_table.cpp',
  'kernels/tile.cpp',
  'kernels/word_kernel.cpp',
  'layout.cpp',
  'modes.cpp',
  'modes_v4l2.cpp',
  'pixel_format.cpp',
  'presentation.cpp',
  'repacker.cpp',
  'row_mask.cpp',
  'row_packer.cpp',
  'row_plan.cpp',
  'timing.cpp',
  'video_format.cpp',
)

lone_sources += files('kernels/copy_row.cpp', 'kernels/shuffle_kernel.cpp')
