unit_sources += files(
  'bus_format_test.cpp',
  'bus_words.cpp',
  'description_test.cpp',
  'framing_test.cpp',
  'handshake_judge_test.cpp',
  'intel_words_test.cpp',
  'link_test.cpp',
  'packing_test.cpp',
  'raster_test.cpp',
  'reception_test.cpp',
  'wire_groups_test.cpp',
)
