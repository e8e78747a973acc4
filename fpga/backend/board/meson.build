fpga_deps += dependency('tomlplusplus', version: '>= 3.0', include_type: 'system')

fpga_sources += files(
  'board.cpp',
  'route.cpp',
  'wiring.cpp',
)

lone_sources += files('board_table.cpp')
