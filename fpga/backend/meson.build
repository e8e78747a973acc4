fpga_sources += files(
  'choice.cpp',
  'choose.cpp',
  'device_node.cpp',
  'dma_buf.cpp',
  'direct_sender.cpp',
  'emulation.cpp',
  'field_stager.cpp',
  'found_device.cpp',
  'pattern_source.cpp',
  'refreshing_sender.cpp',
  'stream_input.cpp',
  'stream_outlet.cpp',
  'stream_receiver.cpp',
  'support.cpp',
  'vdma_sender.cpp',
)

subdir('board')
subdir('capture')
subdir('kms')
subdir('raster')
subdir('simulation')
subdir('uio')
subdir('v4l2')

