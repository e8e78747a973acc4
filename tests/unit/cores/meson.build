unit_sources += files(
  'ug934_test.cpp',
  'vdma_reader_test.cpp',
)
