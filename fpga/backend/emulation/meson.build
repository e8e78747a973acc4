fpga_sources += files(
  'design_models.cpp',
  'direct_sink.cpp',
  'emulated_input.cpp',
  'emulated_output.cpp',
  'emulation.cpp',
  'genlocked_sink.cpp',
  'host_output.cpp',
  'injecting_model.cpp',
  'made_up_chains.cpp',
  'rate_adapted_sink.cpp',
  'stream_feeder.cpp',
)
