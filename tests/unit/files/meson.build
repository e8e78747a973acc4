unit_sources += files(
  'axis_test.cpp',
  'csv_test.cpp',
  'file_fixture.cpp',
  'hex_test.cpp',
  'stream_file_test.cpp',
)
