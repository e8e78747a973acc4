look_alikes_dep = declare_dependency(
  compile_args: '-DAXV_LOOK_ALIKES="@0@"'.format(meson.current_build_dir()),
  sources: custom_target('look-alikes',
    output: ['base.hwh', 'camera.hwh', 'filter.hwh', 'short-reach.hwh'],
    command: [find_program('rig/look_alikes.py'), '@OUTDIR@'],
    depend_files: files('../commands/handoffs.py'),
  ),
)

rig = executable('rig',
  'rig/design.cpp',
  'rig/guest_link.cpp',
  'rig/look_alike.cpp',
  'rig/main.cpp',
  cpp_args: '-DAXV_RIG_DESIGN="@0@"'.format(meson.current_source_dir() / 'rig' / 'design.toml'),
  dependencies: [fpga_dep, look_alikes_dep],
)
boot = find_program('boot')

guest_dep = declare_dependency(
  link_with: static_library('test-guest', 'guest.cpp', 'performance_log.cpp', 'sync_watch.cpp',
    dependencies: pipeline_dep,
    override_options: test_options,
  ),
  dependencies: pipeline_dep,
)

# Each program costs a boot of one of machines/. It may list `dependencies`, such as
# conformance_dep.
kernel_tests = {
  'xilinx': {'machine': 'xilinx', 'sources': ['rig_test.cpp']},
}
subdir('kms')
subdir('uio')
subdir('v4l2')

kernel_programs = [rig, plugin]
foreach name, guest : kernel_tests
  program = executable('kernel-' + name, guest['sources'],
    dependencies: [guest_dep, guest.get('dependencies', [])],
    override_options: test_options,
  )
  kernel_programs += program
  test(name, find_program('twice'),
    args: [boot.full_path(), rig, guest['machine'], program],
    suite: 'kernel',
    protocol: 'gtest',
    env: guest_test_env,
    depends: plugin,
    # A guest and its cores keep two processors busy.
    is_parallel: false,
    timeout: 1800,
  )
endforeach
alias_target('kernel-tests', kernel_programs)
