fpga_sources += files(
  'mode_choice.cpp',
  'raster_reader.cpp',
  'raster_stage.cpp',
  'refresher.cpp',
)
