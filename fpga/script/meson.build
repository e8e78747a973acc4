fpga_deps += dependency('tomlplusplus', version: '>= 3.0', include_type: 'system')

fpga_sources += files(
  'item_list.cpp',
  'register_list.cpp',
  'script_file.cpp',
  'script_runner.cpp',
  'toml_document.cpp',
  'word_table.cpp',
)
