fpga_sources += files(
  'control_packet.cpp',
  'packet_watch.cpp',
  'video_decoder.cpp',
  'video_encoder.cpp',
)
