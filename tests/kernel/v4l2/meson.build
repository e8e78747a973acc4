v4l2_test_dependencies = [
  conformance_dep,
  stress_dep,
  declare_dependency(link_whole: static_library('test-v4l2', 'v4l2_test.cpp',
    dependencies: guest_dep,
    override_options: test_options,
  )),
]

kernel_tests += {
  'xilinx': {
    'machine': 'xilinx',
    'sources': kernel_tests['xilinx']['sources'] + files('capture_test.cpp', 'loop_test.cpp'),
    'dependencies': v4l2_test_dependencies,
  },
  'virtual': {
    'machine': 'virtual',
    'sources': files('virtual_test.cpp'),
    'dependencies': v4l2_test_dependencies,
  },
}

benchmark('v4l2', boot,
  args: [rig, 'xilinx', executable('kernel-v4l2-bench', 'v4l2_bench.cpp',
    dependencies: [gst_glue_dep, dependency('benchmark', include_type: 'system')],
    link_with: static_library('bench-guest', '../guest.cpp', dependencies: fpga_dep),
  )],
  env: guest_test_env,
  depends: plugin,
  timeout: 600,
)
