fpga_sources += files(
  'emulated_memory.cpp',
  'register_file.cpp',
  'register_table.cpp',
  'simulation.cpp',
)
