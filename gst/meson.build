gst_version = '>= 1.20'
gst_core_dep = dependency('gstreamer-1.0', version: gst_version, include_type: 'system')
gst_deps = [
  gst_core_dep,
  dependency('gstreamer-allocators-1.0', version: gst_version, include_type: 'system'),
  dependency('gstreamer-base-1.0', version: gst_version, include_type: 'system'),
  dependency('gstreamer-video-1.0', version: gst_version, include_type: 'system'),
]

gst_sources = files(
  'aux_meta.cpp',
  'backend_element.cpp',
  'buffer_feed.cpp',
  'buffer_maker.cpp',
  'caps.cpp',
  'clock_pacer.cpp',
  'dma_buf_caps.cpp',
  'dma_buf_memory.cpp',
  'element.cpp',
  'element_reporter.cpp',
  'error_watch.cpp',
  'filter_caps.cpp',
  'filter_element.cpp',
  'filter_output.cpp',
  'filter_queue.cpp',
  'heap_allocator.cpp',
  'in_place_element.cpp',
  'labels.cpp',
  'launch_race.cpp',
  'lent_buffer.cpp',
  'lent_pool.cpp',
  'mapped_frame.cpp',
  'negotiation.cpp',
  'orientation.cpp',
  'pool.cpp',
  'properties.cpp',
  'remarks.cpp',
  'sink_element.cpp',
  'source_element.cpp',
  'timing_message.cpp',
  'upstream.cpp',
  'wishes.cpp',
)

gst_glue_dep = declare_dependency(
  link_with: static_library('axivideo-gst', gst_sources,
    implicit_include_directories: false,
    dependencies: [fpga_dep, gst_deps],
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  ),
  dependencies: [fpga_dep, gst_deps],
)
