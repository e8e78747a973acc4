fpga_sources += files(
  'emulated_raster.cpp',
  'mode_choice.cpp',
  'raster_reader.cpp',
  'raster_stage.cpp',
  'refresher.cpp',
)
