filter_tests = {
  'filter': [
    conformance_dep,
    ['build_test.cpp', 'element_test.cpp', 'simulation_test.cpp', 'waves_test.cpp'],
  ],
  'filter-stress': [stress_dep, ['stress_test.cpp']],
}

foreach name, parts : filter_tests
  element_programs += executable(name, parts[1],
    dependencies: parts[0],
    override_options: test_options,
  )
  test(name, element_programs[-1],
    suite: name == 'filter' ? 'elements' : 'stress',
    protocol: 'gtest',
    env: plugin_test_env,
    depends: plugin,
    timeout: 1200,
  )
endforeach
