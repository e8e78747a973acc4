libdrm_dep = dependency('libdrm', version: '>= 2.4.101', required: get_option('kms'),
  include_type: 'system')

fpga_sources += files('survey.cpp')
if libdrm_dep.found()
  # A library of its own, so that nothing else sees libdrm's headers.
  fpga_deps += declare_dependency(link_with: static_library('axivideo-kms',
    'canvas.cpp',
    'drm_device.cpp',
    'drm_formats.cpp',
    'drm_output.cpp',
    'framebuffer.cpp',
    'importer.cpp',
    'kms.cpp',
    'kms_sink.cpp',
    'screen.cpp',
    include_directories: project_root,
    implicit_include_directories: false,
    dependencies: [fmt_dep, libdrm_dep],
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  ))
else
  fpga_sources += files('no_kms.cpp')
endif
