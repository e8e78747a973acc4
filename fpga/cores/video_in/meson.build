fpga_sources += files(
  'clocked_reader.cpp',
  'core.cpp',
  'fifo.cpp',
  'video_in.cpp',
)
