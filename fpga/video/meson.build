fpga_sources += files(
  'colorimetry.cpp',
  'frame.cpp',
  'layout.cpp',
  'pixel_format.cpp',
  'repacker.cpp',
  'row_packer.cpp',
  'row_plan.cpp',
  'video_format.cpp',
)
