fpga_sources += files(
  'choice.cpp',
  'choose.cpp',
  'device_node.cpp',
  'direct_sender.cpp',
  'dma_buf.cpp',
  'found_device.cpp',
  'pattern_source.cpp',
  'stream_input.cpp',
  'stream_options.cpp',
  'stream_outlet.cpp',
  'stream_receiver.cpp',
  'support.cpp',
)
