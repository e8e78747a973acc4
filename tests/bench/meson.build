bench_sources = files(
  'backend_bench.cpp',
  'check_bench.cpp',
  'comparison.cpp',
  'handoff_bench.cpp',
  'intel_bench.cpp',
  'packing_bench.cpp',
  'pattern_bench.cpp',
  'pixel_cores_bench.cpp',
  'raster_bench.cpp',
  'scaling_bench.cpp',
  'simulation_bench.cpp',
  'vdma_bench.cpp',
)

benchmark('bench',
  executable('bench', bench_sources,
    dependencies: [fpga_dep, dependency('benchmark', include_type: 'system'),
      dependency('gstreamer-base-1.0', include_type: 'system')],
    build_by_default: false,
    override_options: ['optimization=2', 'unity=off'],
  ),
  timeout: 1200,
)

foreach command : cli_programs
  benchmark('captures', find_program('captures_bench.py'), args: command, timeout: 1200)
endforeach

benchmark('quality', find_program('quality_bench.py'),
  env: plugin_test_env,
  depends: plugin,
  timeout: 1200,
)
