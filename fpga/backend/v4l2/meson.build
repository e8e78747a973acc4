fpga_sources += files(
  'formats.cpp',
  'media_graph.cpp',
  'route.cpp',
  'subdevice.cpp',
  'survey.cpp',
  'tpg_controls.cpp',
  'v4l2.cpp',
  'video_node.cpp',
)
