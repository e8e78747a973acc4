fpga_deps += dependency('tomlplusplus', version: '>= 3.0', include_type: 'system')

fpga_sources += files(
  'board.cpp',
  'board_table.cpp',
  'route.cpp',
  'wiring.cpp',
)
