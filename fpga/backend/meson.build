fpga_sources += files(
  'backends.cpp',
  'choice.cpp',
  'device_node.cpp',
  'direct_sender.cpp',
  'dma_buf.cpp',
  'pattern_source.cpp',
  'stream_input.cpp',
  'stream_options.cpp',
  'stream_outlet.cpp',
  'stream_receiver.cpp',
  'support.cpp',
)
