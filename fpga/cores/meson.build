fpga_sources += files(
  'emulated_memory.cpp',
  'register_file.cpp',
  'register_table.cpp',
  'simulation.cpp',
  'ug934/built_in_pattern.cpp',
  'ug934/control_block.cpp',
  'ug934/control_driver.cpp',
  'video_in/clocked_reader.cpp',
  'video_in/clocked_source.cpp',
  'video_in/fifo.cpp',
  'video_in/video_in.cpp',
  'video_out/raster_sender.cpp',
  'video_out/video_out.cpp',
  'vtc/detector.cpp',
  'vtc/driver.cpp',
  'vtc/generator.cpp',
  'vtc/model.cpp',
  'vtc/timing_registers.cpp',
)

subdir('tpg')
subdir('vdma')
