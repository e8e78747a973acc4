fpga_sources += files(
  'direct_sender.cpp',
  'raster_reader.cpp',
  'raster_stage.cpp',
  'rate_adapter.cpp',
  'stream_input.cpp',
  'stream_options.cpp',
  'stream_outputs.cpp',
  'stream_receiver.cpp',
)
