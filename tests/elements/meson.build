watches_races = get_option('b_sanitize') == 'thread'

pipeline_dep = declare_dependency(
  link_with: static_library('test-pipeline',
    'element_test.cpp',
    'main.cpp',
    'pipeline.cpp',
    watches_races ? '../sanitizers/glib_order.cpp' : [],
    implicit_include_directories: false,
    dependencies: [test_support_dep, gst_deps],
    override_options: test_options,
  ),
  link_args: watches_races ? ['-Wl,--undefined=g_mutex_lock'] : [],
  dependencies: [
    test_support_dep,
    gst_glue_dep,
    dependency('gstreamer-check-1.0', include_type: 'system'),
    dependency('gstreamer-controller-1.0', include_type: 'system'),
  ],
)

# One program for each, so that they build and run side by side.
element_tests = [
  'raster',
  'board',
  'chain',
  'refresh',
  'intel',
  'intel_faults',
  'bad_input',
  'bus_words',
  'faults',
  'labels',
  'lifecycle',
  'link',
  'neighbours',
  'pattern',
  'pause',
  'reception',
  'round_trip',
]

foreach name : element_tests
  element_programs += executable('elements-' + name, name + '_test.cpp',
    dependencies: [pipeline_dep, name == 'lifecycle' ? allocations_dep : []],
    override_options: test_options,
  )
  test('elements-' + name, element_programs[-1],
    suite: 'elements',
    protocol: 'gtest',
    env: plugin_test_env,
    depends: plugin,
    timeout: 300,
  )
endforeach
