fpga_sources += files(
  'bus_format.cpp',
  'component_order.cpp',
  'description.cpp',
  'fault.cpp',
  'framer.cpp',
  'raster.cpp',
  'raster_cursor.cpp',
  'raster_meter.cpp',
)
