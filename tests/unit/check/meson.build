unit_sources += files(
  'checksum_test.cpp',
  'planted_faults_test.cpp',
  'report_test.cpp',
  'sequence_test.cpp',
  'stamp_test.cpp',
)
