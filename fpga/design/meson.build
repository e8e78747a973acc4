fpga_deps += dependency('tomlplusplus', version: '>= 3.0', include_type: 'system')
fpga_deps += dependency('pugixml', version: '>= 1.11', include_type: 'system')

fpga_sources += files(
  'board_file.cpp',
  'board_wiring.cpp',
  'chain.cpp',
  'design.cpp',
  'handoff.cpp',
  'handoff_container.cpp',
  'handoff_xml.cpp',
  'stream_clock.cpp',
)

lone_sources += files('toml_parameters.cpp')
