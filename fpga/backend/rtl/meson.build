harness_names = [
  'agent.h',
  'agents.h',
  'axi_burst.h',
  'bench.cpp',
  'bench.h',
  'bus_protocol.h',
  'channel.h',
  'checkpoint.h',
  'clocks.h',
  'further_driver.h',
  'main.cpp',
  'memory_slave.h',
  'memory_video.h',
  'model.cpp',
  'model.h',
  'monitor.h',
  'parcel.h',
  'pins.h',
  'port_hand.h',
  'protocol.h',
  'queued_input.h',
  'random.h',
  'raster_driver.h',
  'raster_monitor.h',
  'register_master.h',
  'run_output.h',
  'sparse_memory.h',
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

# What of the harness is the same for every design, compiled now and not at the user's first run.
fpga_sources += custom_target('harness_object',
  input: ['embed_harness.py', 'harness/bench.cpp', 'harness/main.cpp'],
  output: 'harness_object.cpp',
  depfile: 'harness_object.d',
  command: [import('python').find_installation(), '@INPUT0@', '@OUTPUT@', '@DEPFILE@', '@INPUT1@',
            '@INPUT2@', meson.get_compiler('cpp').cmd_array()],
)

subdir('hdl')

fpga_sources += files(
  'agent_commands.cpp',
  'assignments.cpp',
  'binding.cpp',
  'build_cache.cpp',
  'built_simulator.cpp',
  'checkpoints.cpp',
  'cross_check.cpp',
  'cycle_log.cpp',
  'fault_tracer.cpp',
  'bus_signals.cpp',
  'clock_binder.cpp',
  'further_inputs.cpp',
  'input_raster.cpp',
  'memory_frames.cpp',
  'memory_masters.cpp',
  'memory_place.cpp',
  'model_compiler.cpp',
  'packing_probe.cpp',
  'pixel_count.cpp',
  'pixel_ports.cpp',
  'port_buses.cpp',
  'port_names.cpp',
  'port_pool.cpp',
  'raster_binder.cpp',
  'raster_output.cpp',
  'register_port.cpp',
  'rival_files.cpp',
  'rtl.cpp',
  'rtl_model.cpp',
  'rtl_options.cpp',
  'rtl_run.cpp',
  'rtl_script.cpp',
  'rtl_target.cpp',
  'silence_causes.cpp',
  'simulated_stream.cpp',
  'simulator.cpp',
  'source_list.cpp',
  'stream_binder.cpp',
  'stream_names.cpp',
  'stream_ports.cpp',
  'tool_runner.cpp',
  'toolchain.cpp',
  'traced_receiver.cpp',
  'verilated_files.cpp',
  'video_ports.cpp',
  'watchdog.cpp',
  'wave_window.cpp',
)

# Users' compilers get no warning flags, so the harness is held to the project's here.
if not get_option('tests').disabled()
  static_library('harness', 'harness/bench.cpp', 'harness/main.cpp',
    override_options: ['cpp_std=c++17', 'optimization=0', 'unity=off'],
  )
endif
