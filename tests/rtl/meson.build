# Only the target `rtl-tests` builds any of this, so the other suites need no Verilator.
rtl_objects = []
foreach core : ['runtime', 'axv_tpg', 'axv_video_in', 'axv_video_out', 'axv_monitor']
  rtl_objects += custom_target(core,
    output: core + '.o',
    depfile: core + '.d',
    command: [find_program('verilate.py'), core, '@OUTPUT@', '@DEPFILE@', cpp.cmd_array()],
    env: {'PYTHONDONTWRITEBYTECODE': '1'},
  )
endforeach

rtl_models = executable('rtl-models',
  'bench.cpp',
  'monitor_test.cpp',
  'tpg_test.cpp',
  'video_in_test.cpp',
  'video_out_test.cpp',
  rtl_objects,
  dependencies: [test_support_dep, gtest_main_dep],
  override_options: test_options,
  build_by_default: false,
)
alias_target('rtl-tests', rtl_models, plugin)

# By its path: before Meson 1.7, a target that a test names is built by default.
test('models', find_program('env'),
  args: [rtl_models.full_path(), '--gtest_output=xml:models.xml'],
  suite: 'rtl',
  protocol: 'gtest',
  timeout: 600,
)

test('tools',
  find_program('pytest-3', 'pytest'),
  args: [
    '-q', '-rs', '-p', 'no:cacheprovider',
    '--junitxml', meson.current_build_dir() / 'tools.xml',
    meson.current_source_dir(),
  ],
  suite: 'rtl',
  env: plugin_test_env + {'PYTHONDONTWRITEBYTECODE': '1'},
  depends: plugin,
  timeout: 1800,
)
