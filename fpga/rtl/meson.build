# The synthesizable cores, as sources. Each .f list names files beside it.
install_subdir('.',
  install_dir: get_option('datadir') / meson.project_name() / 'rtl',
  strip_directory: true,
  exclude_files: 'meson.build',
)
