fpga_sources += files(
  'control_wires.cpp',
  'handshake_judge.cpp',
  'wire_choices.cpp',
  'wire_clusters.cpp',
  'wire_groups.cpp',
  'wire_names.cpp',
  'wires.cpp',
)
