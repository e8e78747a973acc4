fpga_sources += files(
  'chain_lines.cpp',
  'chain_options.cpp',
  'dma_filter.cpp',
  'dma_sink.cpp',
  'dma_source.cpp',
  'field_stager.cpp',
  'hop_video.cpp',
  'input_watch.cpp',
  'real_ends.cpp',
  'running_chain.cpp',
)
