kernel_tests += {
  'uio': {
    'machine': 'uio',
    'sources': files('board.cpp', 'handoff_test.cpp', 'memory_test.cpp', 'sharing_test.cpp',
      'video_test.cpp'),
    'dependencies': [conformance_dep, stress_dep, look_alikes_dep],
  },
  'stock': {
    'machine': 'stock',
    'sources': files('board.cpp', 'stock_test.cpp', 'zocl_stand_in.cpp'),
    'dependencies': [conformance_dep, look_alikes_dep],
  },
}
