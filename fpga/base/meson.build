fpga_sources += files(
  'atomic_file.cpp',
  'csv_cells.cpp',
  'destination.cpp',
  'draft_file.cpp',
  'error.cpp',
  'file_content.cpp',
  'file_kind.cpp',
  'folder.cpp',
  'fraction.cpp',
  'input_file.cpp',
  'text.cpp',
  'text_lines.cpp',
  'use_mark.cpp',
  'utf16_decoder.cpp',
  'waiter.cpp',
  'workers.cpp',
)

archive_dep = dependency('libarchive', required: get_option('captures'), include_type: 'system')
fpga_deps += archive_dep
fpga_sources += files(archive_dep.found() ? 'zip_member.cpp' : 'no_zip_member.cpp')
