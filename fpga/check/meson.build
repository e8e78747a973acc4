fpga_deps += [
  dependency('libdeflate', include_type: 'system'),
  dependency('libpng', version: '>= 1.6', include_type: 'system'),
  dependency('nlohmann_json', version: '>= 3.9', include_type: 'system'),
]

fpga_sources += files(
  'check_settings.cpp',
  'checksum_list.cpp',
  'crc32.cpp',
  'diagnosis.cpp',
  'diagnosis_addressing.cpp',
  'diff_image.cpp',
  'difference.cpp',
  'drawn_stamp.cpp',
  'frame_checker.cpp',
  'golden.cpp',
  'journal.cpp',
  'latency.cpp',
  'picture_bytes.cpp',
  'pixel_judge.cpp',
  'png.cpp',
  'reference.cpp',
  'report.cpp',
  'report_file.cpp',
  'report_junit.cpp',
  'sequence_tracker.cpp',
  'stamp_judge.cpp',
  'stamp_need.cpp',
  'upstream_ledger.cpp',
  'warm_up.cpp',
)

lone_sources += files('mask_kernels.cpp')
