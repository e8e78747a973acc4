fpga_sources += files(
  'background.cpp',
  'background_rows.cpp',
  'noise.cpp',
  'overlays.cpp',
  'palette.cpp',
  'pattern_generator.cpp',
  'pattern_settings.cpp',
  'stamp.cpp',
  'stamp_finder.cpp',
  'stamp_fitter.cpp',
  'stamp_reader.cpp',
  'strip.cpp',
)

lone_sources += files('pattern_kernels.cpp')
