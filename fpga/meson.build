fmt_dep = dependency('fmt', version: '>= 8', include_type: 'system')
highway_dep = declare_dependency(
  dependencies: dependency('libhwy', version: '>= 1.0.3', include_type: 'system'),
  # Highway 1.0 leaves AVX-512 VBMI out unless asked. No FPGA SoC has SVE, and NEON covers the rest.
  compile_args: ['-DHWY_WANT_AVX3_DL'] + (host_machine.cpu_family() == 'aarch64'
    ? ['-DHWY_DISABLED_TARGETS=(HWY_NEON-1)'] : []),
)

fpga_deps = [fmt_dep, highway_dep, dependency('threads')]

core_folders = []
foreach line : import('fs').read('cores/catalogue.def').split('\n')
  if line.startswith('AXV_CORE(')
    core_folders += 'cores' / line.split('(')[1].split(')')[0]
  endif
endforeach

# Each may include only those before it.
fpga_folders = [
  'base',
  'video',
  'stream',
  'stream/avalon',
  'stream/intel',
  'stream/wires',
  'pattern',
  'cores/kit',
] + core_folders + [
  'cores',
  'check',
  'files',
  'files/waveform',
  'script',
  'design',
  'frames',
  'transport',
  'inspect',
  'backend/chain',
  'backend/emulation',
  'backend/uio',
  'backend/v4l2',
  'backend/kms',
  'backend/rtl',
  'backend',
]

library_options = {
  'include_directories': project_root,
  'implicit_include_directories': false,
  'gnu_symbol_visibility': 'inlineshidden',
  'pic': true,
}

# A folder lists its files in `fpga_sources`, and becomes a library that is compiled as one unit.
# Files that must stay apart, such as Highway's kernels, which include themselves, go in
# `lone_sources`.
fpga_libs = []
lone_sources = []
foreach folder : fpga_folders
  fpga_sources = []
  subdir(folder)
  fpga_libs += static_library(folder.underscorify(), fpga_sources,
    dependencies: fpga_deps,
    kwargs: library_options,
  )
endforeach
fpga_libs += static_library('lone', lone_sources,
  dependencies: fpga_deps,
  override_options: ['unity=off'],
  kwargs: library_options,
)

fpga_dep = declare_dependency(
  link_with: fpga_libs,
  include_directories: project_root,
  dependencies: fpga_deps,
)

subdir('rtl')
