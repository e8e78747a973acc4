cli_sources = files(
  'bandwidth.cpp',
  'decode.cpp',
  'design.cpp',
  'design_launch.cpp',
  'design_printing.cpp',
  'design_templates.cpp',
  'devices.cpp',
  'inspect.cpp',
  'inspect_printing.cpp',
  'main.cpp',
  'numbers.cpp',
  'output.cpp',
  'register_lookup.cpp',
  'timing.cpp',
  'timing_report.cpp',
  'vdma_fit.cpp',
)

cli11_dep = dependency('CLI11', version: '>= 2.1', required: get_option('cli'),
  include_type: 'system')
cli_json_dep = dependency('nlohmann_json', version: '>= 3.9', required: get_option('cli'),
  include_type: 'system')

# Empty where the command is not built.
cli_programs = []
if cli11_dep.found() and cli_json_dep.found()
  cli_programs += executable('axivideo', cli_sources,
    cpp_args: '-DAXIVIDEO_VERSION="@0@"'.format(meson.project_version()),
    implicit_include_directories: false,
    dependencies: [fpga_dep, cli11_dep, cli_json_dep],
    install: true,
  )
endif
