test_support_dep = declare_dependency(
  link_with: static_library('test-support',
    'clocked_video.cpp',
    'recorded_stream.cpp',
    'scratch_directory.cpp',
    dependencies: fpga_dep,
    override_options: test_options,
  ),
  compile_args: '-DAXV_TEST_DATA="@0@"'.format(meson.project_source_root() / 'tests' / 'data'),
  dependencies: [fpga_dep, gtest_dep, gmock_dep],
)

# Apart from the rest, or every program would get its operator new.
allocations_dep = declare_dependency(
  link_with: static_library('test-allocations', 'allocations.cpp',
    include_directories: project_root,
    # ThreadSanitizer's cannot be replaced, so tests that need to are skipped there.
    cpp_args: get_option('b_sanitize') == 'thread' ? ['-DAXV_KEEP_OPERATOR_NEW'] : [],
  ),
)
