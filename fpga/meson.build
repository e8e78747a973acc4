fmt_dep = dependency('fmt', version: '>= 8', include_type: 'system')
highway_dep = declare_dependency(
  dependencies: dependency('libhwy', version: '>= 1.0', include_type: 'system'),
  # Highway 1.0 leaves AVX-512 VBMI out unless asked. No FPGA SoC has SVE, and NEON covers the rest.
  compile_args: ['-DHWY_WANT_AVX3_DL'] + (host_machine.cpu_family() == 'aarch64'
    ? ['-DHWY_DISABLED_TARGETS=(HWY_NEON-1)'] : []),
)

fpga_sources = []
fpga_deps = [fmt_dep, highway_dep, dependency('threads')]

subdir('base')
subdir('video')
subdir('stream')
subdir('stream/intel')
subdir('stream/wires')
subdir('pattern')
subdir('cores')
subdir('trace')
subdir('check')
subdir('backend')
subdir('rtl')

fpga_lib = static_library('axivideo-fpga', fpga_sources,
  include_directories: project_root,
  implicit_include_directories: false,
  dependencies: fpga_deps,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)

fpga_dep = declare_dependency(
  link_with: fpga_lib,
  include_directories: project_root,
  dependencies: fpga_deps,
)
