fpga_deps += dependency('tomlplusplus', version: '>= 3.0', include_type: 'system')
fpga_deps += dependency('pugixml', version: '>= 1.11', include_type: 'system')

fpga_sources += files(
  'board_file.cpp',
  'board_wiring.cpp',
  'buses.cpp',
  'chain.cpp',
  'design.cpp',
  'handoff.cpp',
  'handoff_container.cpp',
  'handoff_xml.cpp',
  'stream_clock.cpp',
  'switch_routes.cpp',
  'usual_buses.cpp',
)

lone_sources += files('toml_parameters.cpp')
