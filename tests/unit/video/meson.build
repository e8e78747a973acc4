unit_sources += files(
  'bandwidth_test.cpp',
  'colorimetry_test.cpp',
  'frame_test.cpp',
  'layout_test.cpp',
  'modes_test.cpp',
  'repacker_test.cpp',
  'row_packer_test.cpp',
  'shuffle_table_test.cpp',
  'threads_test.cpp',
  'timing_test.cpp',
  'video_format_test.cpp',
)
