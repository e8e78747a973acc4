"""The plugin as GStreamer's tools show it, built and installed."""

import os
import re
import signal
import subprocess

import pytest

from gst_launch import BUILD_DIR, HANG_LIMIT, launch, launch_cleanly, run

ELEMENTS = ("tpgsrc", "axistreamsrc", "vdmasink", "fullrastersink", "axistreamfilter", "framestamp",
            "framecheck")


def test_the_plugin_has_a_known_licence():
    result = run("gst-inspect-1.0", "axivideo")
    assert re.search(r"License +MIT/X11", result.stdout)
    assert all(f"  {element}: " in result.stdout for element in ELEMENTS)


@pytest.mark.parametrize("element", ELEMENTS)
def test_an_element_inspects_cleanly_and_is_never_autoplugged(element):
    result = run("gst-inspect-1.0", element)
    assert (result.returncode, result.stderr) == (0, "")
    assert re.search(r"Rank +none", result.stdout)


def test_an_installed_plugin_works_outside_the_checkout(tmp_path):
    result = run("meson", "install", "-C", BUILD_DIR, "--no-rebuild", "--destdir", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    (plugin,) = tmp_path.glob("**/gstreamer-1.0/libgstaxivideo.so")
    assert str(BUILD_DIR) not in run("ldd", plugin).stdout

    alone = {"cwd": tmp_path, "env": os.environ | {
        "GST_PLUGIN_PATH": str(plugin.parent), "GST_PLUGIN_SYSTEM_PATH": "",
        "GST_REGISTRY": str(tmp_path / "registry.bin")}}
    assert str(plugin) in run("gst-inspect-1.0", "axivideo", **alone).stdout
    launch_cleanly("tpgsrc num-buffers=1 pattern=red ! vdmasink location=red.hex", **alone)
    assert (tmp_path / "red.hex").read_text().count("ff0000\n") == 640 * 480


def test_emulation_is_announced_unless_it_was_asked_for():
    line = "tpgsrc num-buffers=1 {} ! fakesink"
    assert "emulat" in launch_cleanly(line.format("")).stdout
    assert "emulat" not in launch_cleanly(line.format("backend=emulation")).stdout


def test_a_fault_is_a_warning_or_with_on_fault_an_exit_status(tmp_path):
    launch_cleanly("tpgsrc num-buffers=2 ! video/x-raw,width=64,height=4 ! "
                   "vdmasink location=s.csv inject=eol-early@1:2", cwd=tmp_path)
    said = "eol-early at frame 1, line 2: The line has 63 pixels instead of 64."
    warned = launch("axistreamsrc location=s.csv ! fakesink", cwd=tmp_path)
    assert warned.returncode == 0 and said in warned.stdout + warned.stderr
    failed = launch("axistreamsrc location=s.csv on-fault=error ! fakesink", cwd=tmp_path)
    assert failed.returncode != 0 and said in failed.stderr


@pytest.mark.parametrize("options", [[], ["--eos-on-shutdown"]])
def test_ctrl_c_ends_a_wait_for_a_link(options):
    command = ["gst-launch-1.0", *options, *"axistreamsrc link=l timeout-ms=1 ! fakesink".split()]
    with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            assert any("No sender has joined" in line for line in process.stdout)
            process.send_signal(signal.SIGINT)
            assert "Freeing pipeline" in process.communicate(timeout=HANG_LIMIT)[0]
        finally:
            process.kill()


@pytest.mark.parametrize("line, cause", [
    ("axistreamsrc location=/dev/null ! fakesink", "is empty"),
    ("tpgsrc ! video/x-raw,format=YUY2,width=3,height=2 ! vdmasink", "even width"),
])
def test_an_error_at_the_very_start_ends_gst_launch(line, cause):
    """On one core the streaming thread often fails before gst-launch-1.0's main loop runs."""
    core = min(os.sched_getaffinity(0))
    for _ in range(10):
        result = launch(line, preexec_fn=lambda: os.sched_setaffinity(0, {core}))
        assert result.returncode != 0 and cause in result.stderr


def test_a_copy_is_explained_in_the_performance_log():
    def log(video):
        line = f"tpgsrc num-buffers=1 ! video/x-raw,format={video} ! vdmasink"
        return launch_cleanly(line, env=os.environ | {"GST_DEBUG": "GST_PERFORMANCE:4"}).stderr

    assert "not the layout of TDATA" in log("RGB")
    assert "copying" not in log("YUY2")


def test_n_threads_starts_threads_and_changes_no_byte():
    def run_with(threads):
        command = (f"gst-launch-1.0 -q tpgsrc n-threads={threads} pattern=zone-plate noise-gain=9 "
                   "num-buffers=3 ! fdsink").split()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            # A frame is far more than a pipe holds, so the process waits for the rest to be read.
            first = process.stdout.read(100_000)
            return len(os.listdir(f"/proc/{process.pid}/task")), first + process.stdout.read()

    (few, alone), (more, shared) = run_with(1), run_with(8)
    assert more >= few + 5
    assert shared == alone and len(alone) == 3 * 640 * 480 * 3
