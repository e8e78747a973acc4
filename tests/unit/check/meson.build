unit_sources += files(
  'checksum_test.cpp',
  'drawn_stamp_test.cpp',
  'hardware_run_test.cpp',
  'planted_faults_test.cpp',
  'quality_test.cpp',
  'report_test.cpp',
  'sequence_test.cpp',
  'stamp_test.cpp',
)
