fpga_sources += files(
  'control_wires.cpp',
  'handshake_judge.cpp',
  'raster_adapter.cpp',
  'raster_wiring.cpp',
  'wire_choices.cpp',
  'wire_clusters.cpp',
  'wire_groups.cpp',
  'wire_names.cpp',
  'wires.cpp',
)
