unit_sources += files(
  'ug934_test.cpp',
)
