"""Discovery, and what happens without hardware. The kernel rig has the cases with it."""

import json
import os
import re
from pathlib import Path

import pytest

from command_line import axivideo, json_of, output_of, refusal_of
from gst_launch import launch, launch_cleanly, run

BOARD = """version = 1
[memory]
u-dma-buf = "no-such-memory"
[tpg.pattern]
version = 6
uio = "no-such-tpg"
stream-format = "rgb"
feeds = "vdma.capture"
[vdma.capture]
uio = "no-such-vdma"
[vdma.capture.write]
"""
LINES = {
    "tpgsrc": "tpgsrc name=it num-buffers=1 {} ! fakesink",
    "axistreamsrc": "axistreamsrc name=it num-buffers=1 {} ! fakesink",
    "vdmasink": "tpgsrc backend=emulation num-buffers=1 ! vdmasink name=it {}",
    "fullrastersink": "tpgsrc backend=emulation num-buffers=1 ! fullrastersink name=it {}",
    "axistreamfilter":
        "tpgsrc backend=emulation num-buffers=1 ! axistreamfilter name=it {} ! fakesink",
}


@pytest.fixture(scope="module")
def without_fpga():
    devices = json.loads(axivideo("devices", "--json").stdout)["devices"]
    if any(device["passed_over"] is None for device in devices):
        pytest.skip("this machine has FPGA video")


def test_every_node_is_accounted_for(without_fpga):
    report = json_of("devices")
    nodes = [*Path("/dev").glob("video[0-9]*"), *Path("/dev/dri").glob("card*")]
    assert sorted(device["path"] for device in report["devices"]) == sorted(map(str, nodes))
    assert (report["version"], report["board"], report["cores"]) == (1, None, [])
    assert "No node of a known FPGA driver" in output_of("devices")


def test_each_core_of_a_board_says_why_it_is_of_no_use(tmp_path):
    board = tmp_path / "board.toml"
    board.write_text(BOARD)
    cores = {core["core"]: core for core in json_of("devices", "--board", board, status=1)["cores"]}
    missing = {"memory": "no-such-memory", "vdma.capture.write": "no-such-vdma",
               "tpg.pattern": "no-such-tpg"}
    assert cores.keys() == missing.keys()
    text = output_of("devices", "--board", board, status=1)
    for name, device in missing.items():
        assert (cores[name]["usable"], cores[name]["device"]) == (False, None)
        assert device in cores[name]["state"]
        assert re.search(f"{name} +unusable .*{device}", text)


def test_a_board_file_that_cannot_be_read_stops_the_command(tmp_path):
    assert "No such file" in refusal_of("devices", "--board", tmp_path / "missing.toml")
    (tmp_path / "typo.toml").write_text(BOARD + "realinement = true\n")
    assert "line 12" in refusal_of("devices", "--board", tmp_path / "typo.toml")


def test_the_provider_is_registered_and_offers_no_emulation(without_fpga):
    script = """if True:
        import gi
        gi.require_version("Gst", "1.0")
        from gi.repository import Gst
        Gst.init(None)
        monitor = Gst.DeviceMonitor()
        monitor.add_filter("Video/FPGA", None)
        print(monitor.start(), monitor.get_providers(), monitor.get_devices())
        monitor.stop()"""
    result = run("/usr/bin/python3", "-c", script, env=os.environ | {"G_DEBUG": "fatal-warnings"})
    assert result.stdout == "True ['axivideodeviceprovider'] []\n", result.stderr


def test_a_pattern_without_hardware_takes_one_short_line(without_fpga):
    said = launch_cleanly(LINES["tpgsrc"].format("")).stdout
    assert [line for line in said.splitlines() if "emulation" in line] == [
        "it: Drawing the pattern in emulation."]


@pytest.mark.parametrize("element", [name for name in LINES if name != "tpgsrc"])
def test_a_fallback_says_what_it_looked_for(without_fpga, element):
    nodes = "/dev/dri/card*" if element == "fullrastersink" else "/dev/video*"
    said = launch_cleanly(LINES[element].format("")).stdout
    assert f"it: Using emulation: {nodes} has no " in said


@pytest.mark.parametrize("element", LINES)
def test_a_job_that_requires_hardware_cannot_pass_without_it(without_fpga, element):
    """A nightly job would otherwise stay green on the emulation after its board has died."""
    result = launch(LINES[element].format("backend=hardware"))
    assert result.returncode != 0 and "backend=hardware found no hardware" in result.stderr
