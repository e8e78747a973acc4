unit_sources += files(
  'pattern_generator_test.cpp',
  'pattern_model.cpp',
  'pattern_values_test.cpp',
  'picture_samples.cpp',
  'randomness_test.cpp',
)
