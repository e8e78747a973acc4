fpga_sources += files(
  'dma_buf.cpp',
  'mode_choice.cpp',
  'pattern_source.cpp',
)
