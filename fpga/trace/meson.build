fpga_sources += files(
  'axis_encoder.cpp',
  'axis_reader.cpp',
  'csv_header.cpp',
  'csv_reader.cpp',
  'directive.cpp',
  'file_sink.cpp',
  'file_source.cpp',
  'hex_reader.cpp',
  'hex_scanner.cpp',
  'hex_shape.cpp',
  'hex_word.cpp',
  'output_file.cpp',
  'run_gatherer.cpp',
  'small_text_file.cpp',
  'stream_file.cpp',
  'text_encoder.cpp',
  'text_format.cpp',
  'text_reader.cpp',
  'vcd_encoder.cpp',
)

subdir('capture')
