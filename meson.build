project('axivideo', 'cpp',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: [
    'cpp_std=c++20',
    'optimization=2',
    'debug=false',
    'warning_level=2',
    # One unit for each folder: small units would spend most of their time on the same headers.
    'unity=on',
    'unity_size=100',
  ],
)

cpp = meson.get_compiler('cpp')

if host_machine.endian() != 'little'
  error('axivideo needs a little-endian host, as every FPGA SoC it targets is.')
endif

add_project_arguments(
  cpp.get_supported_arguments(
    '-Wconversion',
    '-Wno-sign-conversion',
    '-Wshadow',
    '-Wnon-virtual-dtor',
    '-Woverloaded-virtual',
    # Designated initialisers leave members at their defaults on purpose.
    '-Wno-missing-field-initializers',
    # GCC takes the files of a joined unit for headers.
    '-Wno-subobject-linkage',
  ),
  language: 'cpp',
)

project_root = include_directories('.')

subdir('fpga')
subdir('fpga/cli')
has_elements = not get_option('elements').disabled()
if has_elements
  subdir('gst')
  subdir('plugins')
endif

if not get_option('tests').disabled()
  if has_elements
    subdir('examples/qa')
  endif
  subdir('tests')
endif
