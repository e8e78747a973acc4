if libdrm_dep.found()
  kernel_tests += {
    'display': {
      'machine': 'display',
      'sources': files('card.cpp', 'discovery_test.cpp', 'display_test.cpp'),
      'dependencies': [
        conformance_dep,
        stress_dep,
        libdrm_dep,
        dependency('nlohmann_json', include_type: 'system'),
      ],
    },
  }
endif
