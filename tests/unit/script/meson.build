unit_sources += files(
  'i2c_test.cpp',
  'script_test.cpp',
)
