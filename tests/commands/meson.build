# These run gst-launch-1.0 and our own commands as a user would. tests/run reads their results.
test('commands',
  find_program('pytest-3', 'pytest'),
  args: [
    '-q', '-rs', '-p', 'no:cacheprovider',
    '--junitxml', meson.current_build_dir() / 'commands.xml',
    meson.current_source_dir(),
  ],
  suite: 'commands',
  env: plugin_test_env + {'PYTHONDONTWRITEBYTECODE': '1'},
  depends: [plugin, cli_programs, watch_faults],
  timeout: 2400,
)
