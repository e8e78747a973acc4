fpga_sources += files(
  'field_order.cpp',
  'full_decoder.cpp',
  'full_encoder.cpp',
  'image_description.cpp',
  'image_info.cpp',
  'lite.cpp',
  'metapacket.cpp',
  'packet_order.cpp',
  'packet_splitter.cpp',
  'recognizer.cpp',
)
