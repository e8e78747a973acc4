fpga_sources += files(
  'capture.cpp',
  'capture_source.cpp',
  'partial_picture.cpp',
  'samplers.cpp',
  'table_header.cpp',
  'waveform.cpp',
)

zip_dep = dependency('libzip', required: get_option('captures'), include_type: 'system')
zlib_dep = dependency('zlib', required: get_option('captures'), include_type: 'system')

if zip_dep.found() and zlib_dep.found()
  fpga_deps += [zip_dep, zlib_dep]
  fpga_sources += files(
    'archive.cpp',
    'buses.cpp',
    'formats.cpp',
    'table_cell.cpp',
    'table_reader.cpp',
    'table_sample.cpp',
    'vcd_clocks.cpp',
    'vcd_header.cpp',
    'vcd_reader.cpp',
  )
else
  fpga_sources += files('no_formats.cpp')
endif
