unit_sources += files(
  'base_test.cpp',
  'output_test.cpp',
  'utf16_test.cpp',
)
