fpga_sources += files(
  'error.cpp',
  'fraction.cpp',
  'text.cpp',
  'waiter.cpp',
)
