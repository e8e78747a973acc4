fpga_sources += files(
  'axis_encoder.cpp',
  'axis_reader.cpp',
  'file_sink.cpp',
  'file_source.cpp',
  'input_file.cpp',
  'output_file.cpp',
  'stream_file.cpp',
)
