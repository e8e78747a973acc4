unit_sources += files(
  'modes_test.cpp',
  'row_packer_test.cpp',
  'timing_test.cpp',
)
