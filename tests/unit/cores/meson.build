unit_sources += files(
  'ug934_test.cpp',
  'vdma_reader_test.cpp',
  'video_in_test.cpp',
  'video_out_test.cpp',
  'vtc_test.cpp',
)
