fpga_sources += files(
  'dma_buf_importer.cpp',
  'dma_region.cpp',
  'range_lock.cpp',
  'reset_gpio.cpp',
  'survey.cpp',
  'u_dma_buf.cpp',
  'uio.cpp',
  'uio_access.cpp',
  'uio_core.cpp',
  'uio_fabric.cpp',
  'uio_node.cpp',
)
