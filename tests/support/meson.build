test_support_dep = declare_dependency(
  link_with: static_library('test-support',
    'recorded_stream.cpp',
    'scratch_directory.cpp',
    dependencies: fpga_dep,
    override_options: test_options,
  ),
  dependencies: [fpga_dep, gtest_dep, gmock_dep],
)
