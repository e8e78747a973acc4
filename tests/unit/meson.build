unit_programs = []

# Each folder lists its files in `unit_sources`, and becomes one program.
foreach area : ['base', 'video', 'stream', 'pattern', 'cores', 'files', 'script', 'check', 'backend',
  'vendor']
  unit_sources = []
  subdir(area)
  unit_programs += executable('unit-' + area, unit_sources,
    dependencies: [test_support_dep, gtest_main_dep, rapidcheck_dep],
    override_options: test_options,
  )
  test('unit-' + area, unit_programs[-1],
    suite: 'unit',
    protocol: 'gtest',
    env: {'RC_PARAMS': 'seed=934'},
    timeout: 300,
  )
endforeach
