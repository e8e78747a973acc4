fpga_sources += files(
  'core.cpp',
  'raster_sender.cpp',
  'video_out.cpp',
)
