# shellcheck shell=bash
# What the suites share. Each prints lines of "N passed, N failed, N skipped" for tests/run to add.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

# shellcheck disable=SC2034 # For those who source this.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/axivideo

# build_tests FOLDER [OPTION]... [TARGET]...
build_tests() {
    scripts/build -C "$1" -Dtests=enabled "${@:2}" | without_progress
}

# A log needs no line for each file that compiled.
without_progress() {
    if [[ ${CI-} == true ]]; then sed -E '/^\[[0-9]+\/[0-9]+\] /d'; else cat; fi
}

# run_tests FOLDER SUITE...; MESON_TEST_OPTIONS go to `meson test`.
run_tests() {
    local folder=$1 log=$1/meson-logs/testlog.json options
    shift
    read -ra options <<<"${MESON_TEST_OPTIONS-}"
    rm -f "$log"
    # A failure is for the summary to count.
    meson test -C "$folder" --no-rebuild --print-errorlogs "${options[@]}" "${@/#/--suite=}" || true
    python3 tests/summarize.py "$log"
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# check NAME COMMAND...: one test, which ends the suite if it fails.
check() {
    echo "== $1"
    "${@:2}"
    echo "1 passed, 0 failed, 0 skipped"
}

skip() {
    echo "skipped: $1"
    echo "0 passed, 0 failed, 1 skipped"
    exit
}

export ASAN_OPTIONS=detect_stack_use_after_return=1:allocator_may_return_null=1
export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1

# build_sanitized FOLDER SANITIZERS [TARGET]...
build_sanitized() {
    # Optimising would cost far more than it saves. The plugin finds the sanitizer's run-time in
    # the program that loads it.
    CXX=$(command -v ccache || true)" clang++" build_tests "$1" -Db_sanitize="$2" -Db_lundef=false \
        -Doptimization=0 -Dcpp_args="-g1 -D_GLIBCXX_ASSERTIONS" unit-tests element-tests "${@:3}"
}

# run_sanitized FOLDER SUITE...
run_sanitized() {
    # GStreamer's scanner has no sanitizer, so it lists other people's plugins but cannot load ours.
    local registry=$1/tests/registry.bin
    GST_PLUGIN_PATH='' GST_REGISTRY=$registry gst-inspect-1.0 >/dev/null
    export GST_REGISTRY_FORK=no G_SLICE=always-malloc AXIVIDEO_STRESS_CYCLES=25
    # A guest scans nothing, so a sanitized program adds ours for it.
    GST_PLUGIN_PATH=$PWD/$1/plugins GST_REGISTRY=$registry \
        "$1/tests/elements/elements-link" --gtest_list_tests >/dev/null
    cp "$registry" "$1/tests/kernel"
    MESON_TEST_OPTIONS="--timeout-multiplier=8" run_tests "$@"
}
