libdrm_dep = dependency('libdrm', version: '>= 2.4.101', required: get_option('kms'),
  include_type: 'system')

fpga_sources += files('survey.cpp')
if libdrm_dep.found()
  fpga_deps += libdrm_dep
  fpga_sources += files(
    'canvas.cpp',
    'drm_device.cpp',
    'drm_formats.cpp',
    'drm_output.cpp',
    'framebuffer.cpp',
    'importer.cpp',
    'kms.cpp',
    'kms_sink.cpp',
    'screen.cpp',
  )
else
  fpga_sources += files('no_kms.cpp')
endif
