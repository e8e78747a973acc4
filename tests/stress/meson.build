# Linked whole, since nothing refers to its tests but their instantiations.
stress_dep = declare_dependency(
  link_whole: static_library('test-stress',
    'stress_suite.cpp',
    'stressed_pipeline.cpp',
    implicit_include_directories: false,
    dependencies: [test_support_dep, gst_deps],
    override_options: test_options,
  ),
  dependencies: [pipeline_dep, allocations_dep],
)

stress = executable('stress',
  'host_scenarios.cpp',
  'soak_test.cpp',
  'starved_fault_test.cpp',
  'throwing_backend_test.cpp',
  dependencies: stress_dep,
  override_options: test_options,
)
element_programs += stress

# Much of their time is waiting, so the shares run side by side.
shares = 4
foreach share : range(shares)
  test('stress-@0@'.format(share), stress,
    suite: 'stress',
    protocol: 'gtest',
    env: plugin_test_env + {
      'GTEST_TOTAL_SHARDS': shares.to_string(),
      'GTEST_SHARD_INDEX': share.to_string(),
    },
    depends: plugin,
    timeout: 1200,
  )
endforeach
