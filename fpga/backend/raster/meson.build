fpga_sources += files(
  'board_scanout.cpp',
  'emulated_raster.cpp',
  'mode_choice.cpp',
  'raster_reader.cpp',
  'raster_stage.cpp',
  'refresher.cpp',
)
