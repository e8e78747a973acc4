unit_sources += files(
  'row_packer_test.cpp',
)
