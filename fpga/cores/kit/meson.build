fpga_sources += files(
  'buffer_pool.cpp',
  'clocked_source.cpp',
  'dma.cpp',
  'emulated_memory.cpp',
  'parameters.cpp',
  'register_file.cpp',
  'register_table.cpp',
  'scheduler.cpp',
  'ug934/built_in_pattern.cpp',
  'ug934/control_block.cpp',
  'ug934/control_driver.cpp',
  'vivado_module.cpp',
)
