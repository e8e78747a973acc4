# shellcheck shell=bash
# shellcheck source=tests/suites/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

command -v micromamba >/dev/null || skip "another GStreamer: micromamba is not installed"

# test_on_gstreamer NAME PACKAGE...: the elements, built and run on one of conda-forge's.
test_on_gstreamer() {
    local prefix=$cache/gstreamer-$1
    local verb=create
    [[ ! -x $prefix/bin/gst-launch-1.0 ]] || verb=update
    micromamba "$verb" --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge \
        "${@:2}"

    # Only GStreamer and GLib are to come from there.
    local descriptions=$prefix/lib/pkgconfig-gstreamer
    mkdir -p "$descriptions"
    cp "$prefix"/lib/pkgconfig/{gst,glib,gobject,gmodule,gio}*.pc "$descriptions"
    export PATH=$PATH:$prefix/bin GST_PLUGIN_SYSTEM_PATH=$prefix/lib/gstreamer-1.0
    "$prefix/bin/gst-launch-1.0" --version

    build_tests "build-$1" -Dpkg_config_path="$descriptions" element-tests fpga/cli/axivideo
    # Its libgstcheck 1.20 exports a clock_gettime() that always says 0, so the C library goes first.
    LD_PRELOAD=libc.so.6 AXIVIDEO_STRESS_CYCLES=100 run_tests "build-$1" elements stress
}
