unit_sources += files(
  'sending_test.cpp',
)
