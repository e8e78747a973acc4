fpga_deps += dependency('pugixml', version: '>= 1.11', include_type: 'system')

fpga_sources += files(
  'address_map.cpp',
  'board_file.cpp',
  'board_wiring.cpp',
  'buses.cpp',
  'chain.cpp',
  'clock_sources.cpp',
  'control_lines.cpp',
  'core_rtl.cpp',
  'design.cpp',
  'dma_reach.cpp',
  'gpio_lines.cpp',
  'handoff.cpp',
  'handoff_container.cpp',
  'handoff_findings.cpp',
  'handoff_xml.cpp',
  'interrupt_routes.cpp',
  'netlist.cpp',
  'stream_clock.cpp',
  'survey.cpp',
  'switch_routes.cpp',
  'timing_links.cpp',
  'translated_cores.cpp',
  'translation.cpp',
  'usual_buses.cpp',
  'video_links.cpp',
  'video_paths.cpp',
  'video_selection.cpp',
)

lone_sources += files('toml_parameters.cpp')
