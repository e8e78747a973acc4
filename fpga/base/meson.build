fpga_sources += files(
  'atomic_file.cpp',
  'child_process.cpp',
  'csv_cells.cpp',
  'destination.cpp',
  'device_node.cpp',
  'draft_file.cpp',
  'error.cpp',
  'file_content.cpp',
  'file_kind.cpp',
  'file_lock.cpp',
  'folder.cpp',
  'fraction.cpp',
  'frequency.cpp',
  'input_file.cpp',
  'text.cpp',
  'text_lines.cpp',
  'utf16_decoder.cpp',
  'waiter.cpp',
  'workers.cpp',
)

archive_dep = dependency('libarchive', required: get_option('captures'), include_type: 'system')
fpga_deps += archive_dep
fpga_sources += files(archive_dep.found() ? 'zip_member.cpp' : 'no_zip_member.cpp')
