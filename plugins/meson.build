plugin_sources = files(
  'axistreamfilter.cpp',
  'axistreamsrc.cpp',
  'device_provider.cpp',
  'framecheck.cpp',
  'framestamp.cpp',
  'fullrastersink.cpp',
  'plugin.cpp',
  'tpgsrc.cpp',
  'vdmasink.cpp',
)

# Under GStreamer's own prefix, its own folder, which needs no GST_PLUGIN_PATH.
gst_prefix = gst_core_dep.get_variable(pkgconfig: 'prefix')
plugin_dir = (get_option('prefix') == gst_prefix
  ? gst_core_dep.get_variable(pkgconfig: 'pluginsdir')
  : get_option('libdir') / 'gstreamer-1.0')

# The plugin looks for it in its own folder.
guardian = executable('axivideo-guardian', guardian_sources,
  implicit_include_directories: false,
  dependencies: fpga_dep,
  install: true,
  install_dir: plugin_dir,
)

plugin = shared_module('gstaxivideo', plugin_sources,
  cpp_args: '-DAXIVIDEO_VERSION="@0@"'.format(meson.project_version()),
  implicit_include_directories: false,
  dependencies: gst_glue_dep,
  gnu_symbol_visibility: 'inlineshidden',
  link_depends: guardian,
  link_args: cpp.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  install: true,
  install_dir: plugin_dir,
)

plugin_env = environment()
plugin_env.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
meson.add_devenv(plugin_env)
