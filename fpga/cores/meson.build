fpga_sources += files(
  'emulated_memory.cpp',
  'register_file.cpp',
  'register_table.cpp',
  'simulation.cpp',
  'ug934/built_in_pattern.cpp',
  'ug934/control_block.cpp',
  'ug934/control_driver.cpp',
)

subdir('vdma')
