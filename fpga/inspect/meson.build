fpga_sources += files(
  'captured_lines.cpp',
  'framing_analyser.cpp',
  'inspection.cpp',
  'picture.cpp',
  'pre_sof_lines.cpp',
  'raster_review.cpp',
  'stream_analyser.cpp',
)
