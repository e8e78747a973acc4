harness_names = [
  'agent.h',
  'agents.h',
  'bench.cpp',
  'bench.h',
  'channel.h',
  'clocks.h',
  'main.cpp',
  'model.cpp',
  'model.h',
  'monitor.h',
  'pins.h',
  'protocol.h',
  'random.h',
  'register_master.h',
  'run_output.h',
  'stream_driver.h',
  'video_input.h',
  'video_output.h',
]

harness_entries = []
foreach name : harness_names
  harness_entries += '{"' + name + '", R"harness(' + import('fs').read('harness' / name) + ')harness"},'
endforeach

fpga_sources += configure_file(
  input: 'harness_text.cpp.in',
  output: 'harness_text.cpp',
  configuration: {'FILES': '\n'.join(harness_entries)},
)

fpga_sources += files(
  'assignments.cpp',
  'binding.cpp',
  'build_cache.cpp',
  'built_simulator.cpp',
  'model_compiler.cpp',
  'port_buses.cpp',
  'port_pool.cpp',
  'register_port.cpp',
  'rival_files.cpp',
  'rtl.cpp',
  'rtl_options.cpp',
  'rtl_run.cpp',
  'simulated_stream.cpp',
  'simulator.cpp',
  'source_list.cpp',
  'stream_binder.cpp',
  'stream_ports.cpp',
  'tool_runner.cpp',
  'toolchain.cpp',
  'verilated_files.cpp',
  'watchdog.cpp',
)

# Users' compilers get no warning flags, so the harness is held to the project's here.
if not get_option('tests').disabled()
  static_library('harness', 'harness/bench.cpp', 'harness/main.cpp',
    override_options: ['cpp_std=c++17', 'optimization=0', 'unity=off'],
  )
endif
