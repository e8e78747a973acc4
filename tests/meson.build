gtest_dep = dependency('gtest', include_type: 'system')
gmock_dep = dependency('gmock', include_type: 'system')
gtest_main_dep = dependency('gtest_main', include_type: 'system')
rapidcheck_dep = cpp.find_library('rapidcheck', has_headers: 'rapidcheck.h')

# Tests are many and short: unoptimised, they build twice as fast and run no slower to speak of.
test_options = ['optimization=0', 'unity=off']

guest_test_env = {
  'GST_PLUGIN_PATH': meson.project_build_root() / 'plugins',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'AXIVIDEO_BUILD_DIR': meson.project_build_root(),
  'AXIVIDEO_SOURCE_DIR': meson.project_source_root(),
}
# Simulated designs stay out of the user's cache. Guests need the kernel that is kept there.
plugin_test_env = guest_test_env + {'XDG_CACHE_HOME': meson.current_build_dir() / 'cache'}

subdir('support')
subdir('unit')
alias_target('unit-tests', unit_programs)
if not has_elements
  subdir_done()
endif

element_programs = [plugin]
subdir('elements')
subdir('conformance')
subdir('stress')
subdir('filter')
alias_target('element-tests', element_programs)

subdir('commands')
subdir('kernel')
subdir('rtl')
subdir('fuzz')
subdir('bench')
