unit_sources += files(
  'register_seam_test.cpp',
  'tpg_driver_test.cpp',
  'ug934_test.cpp',
  'vdma_capture_test.cpp',
  'vdma_frame_buffer_test.cpp',
  'vdma_genlock_test.cpp',
  'vdma_model_test.cpp',
  'vdma_reader_test.cpp',
  'vdma_registers_test.cpp',
  'video_in_test.cpp',
  'video_out_test.cpp',
  'vtc_test.cpp',
)
