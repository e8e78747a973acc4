gtest_dep = dependency('gtest', include_type: 'system')
gmock_dep = dependency('gmock', include_type: 'system')
gtest_main_dep = dependency('gtest_main', include_type: 'system')
rapidcheck_dep = cpp.find_library('rapidcheck', has_headers: 'rapidcheck.h')

# Tests are many and short: unoptimised, they build twice as fast and run no slower to speak of.
test_options = ['optimization=0']

subdir('support')
subdir('unit')
subdir('bench')
