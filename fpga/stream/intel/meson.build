fpga_sources += files(
  'beat_padding.cpp',
  'control_plane.cpp',
  'field_order.cpp',
  'full_decoder.cpp',
  'full_encoder.cpp',
  'image_description.cpp',
  'image_info.cpp',
  'lite.cpp',
  'metapacket.cpp',
  'packet_order.cpp',
  'packet_splitter.cpp',
  'raster_decoder.cpp',
  'raster_encoder.cpp',
  'raster_rules.cpp',
)

lone_sources += files('tile_kernels.cpp')
