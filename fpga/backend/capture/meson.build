fpga_sources += files(
  'capture_chain.cpp',
  'capture_models.cpp',
  'emulated_capture.cpp',
  'injecting_model.cpp',
  'input_watch.cpp',
  'stream_feeder.cpp',
  'vdma_source.cpp',
)
