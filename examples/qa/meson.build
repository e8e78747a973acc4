watch_faults = executable('watch-faults', 'watch_faults.cpp', dependencies: gst_core_dep)
