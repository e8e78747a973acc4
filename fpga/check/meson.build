fpga_deps += [
  dependency('libdeflate', include_type: 'system'),
  dependency('libpng', version: '>= 1.6', include_type: 'system'),
  dependency('nlohmann_json', version: '>= 3.9', include_type: 'system'),
]

fpga_sources += files(
  'png.cpp',
  'report.cpp',
  'report_junit.cpp',
  'sample_planes.cpp',
)
