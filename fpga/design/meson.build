fpga_deps += dependency('tomlplusplus', version: '>= 3.0', include_type: 'system')

fpga_sources += files(
  'board_file.cpp',
  'board_wiring.cpp',
  'chain.cpp',
  'design.cpp',
  'stream_clock.cpp',
)

lone_sources += files('toml_parameters.cpp')
