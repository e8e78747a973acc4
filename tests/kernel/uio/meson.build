kernel_tests += {
  'uio': {
    'machine': 'uio',
    'sources': files('board.cpp', 'handoff_test.cpp', 'memory_test.cpp', 'sharing_test.cpp',
      'video_test.cpp'),
    'dependencies': [conformance_dep, stress_dep, look_alikes_dep],
  },
}
