# Whole, since nothing refers to its tests by name.
conformance_dep = declare_dependency(
  link_whole: static_library('test-conformance', 'conformance.cpp', 'watching.cpp',
    implicit_include_directories: false,
    dependencies: pipeline_dep,
    override_options: test_options,
  ),
  dependencies: pipeline_dep,
)

element_programs += executable('conformance-host', 'choice_test.cpp', 'host_test.cpp',
  dependencies: conformance_dep,
  override_options: test_options,
)
test('conformance', element_programs[-1],
  suite: 'elements',
  protocol: 'gtest',
  env: plugin_test_env,
  depends: plugin,
  timeout: 300,
)
