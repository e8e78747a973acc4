fpga_sources += files(
  'csv_cells.cpp',
  'error.cpp',
  'fraction.cpp',
  'input_file.cpp',
  'text.cpp',
  'text_lines.cpp',
  'waiter.cpp',
)
