"""Uses an unpacked bundle under qemu-user. tests/suites/bundle sets the environment."""

import json
import os
import shutil
from pathlib import Path

import pytest

from board_runs import BARS, noise
from gst_launch import run
from look_alikes import base

WIDTH, HEIGHT = 640, 480
VGA = f"video/x-raw,format=RGB,width={WIDTH},height={HEIGHT}"
BOARD = "backend=emulation board=base.hwh"
COMMAND = Path(shutil.which("axivideo"))
BUNDLE = COMMAND.parents[1]


def on_target(program, *arguments):
    # A Zynq-7000's processor, and a Zynq UltraScale+'s.
    cpu = {"qemu-arm": "cortex-a9", "qemu-aarch64": "cortex-a53"}[os.environ["QEMU"]]
    return run(os.environ["QEMU"], "-cpu", cpu, program, *arguments)


def launch(line):
    result = on_target(Path(os.environ["TARGET_ROOT"], "usr/bin/gst-launch-1.0"), *line.split())
    assert result.returncode == 0, result.stdout + result.stderr


def pixels_on_the_pins():
    launch("axistreamsrc location=pins.axis num-buffers=1 ! video/x-raw,format=RGB ! "
           "filesink location=shown.rgb")
    return Path("shown.rgb").read_bytes()


@pytest.fixture(autouse=True)
def beside_a_hand_off(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    base().write(tmp_path / "base.hwh")


def test_the_display_shows_the_bars_that_the_capture_sees():
    launch(f"axistreamsrc {BOARD} num-buffers=2 ! {VGA} ! "
           f"fullrastersink {BOARD} sync=false location=pins.axis")
    line = b"".join(bytes(255 * is_lit for is_lit in bar) * (WIDTH // 8) for bar in BARS)
    assert pixels_on_the_pins() == line * HEIGHT


def test_the_display_shows_noise_bit_for_bit():
    pixels = noise(WIDTH * HEIGHT * 3)
    Path("noise.rgb").write_bytes(pixels)
    launch(f"filesrc location=noise.rgb blocksize={len(pixels)} ! {VGA},framerate=60/1 ! "
           f"fullrastersink {BOARD} sync=false location=pins.axis")
    assert pixels_on_the_pins() == pixels


@pytest.mark.parametrize("name", ["base.hwh", "base.xsa"])
def test_the_command_finds_the_paths_of_the_design(tmp_path, name):
    result = on_target(COMMAND, "design", base().write(tmp_path / name), "--json")
    assert result.returncode == 0, result.stderr
    paths = json.loads(result.stdout)["paths"]
    assert [(path["use"], path["core"]) for path in paths] == [("capture", "vdma"),
                                                               ("display", "vdma")]


def test_the_guardian_lies_beside_the_plugin_and_starts():
    result = on_target(BUNDLE / "lib/gstreamer-1.0/axivideo-guardian")
    assert (result.returncode, result.stderr) == (2, "The plugin starts this program by itself.\n")


def test_the_licences_and_examples_are_there():
    for name in ["LICENSE", "licences/NOTICE", "licences/nettle", "licences/gcc-runtime",
                 "licences/common-licenses/LGPL-3", "examples/boards/tpg-capture.toml"]:
        assert (BUNDLE / name).stat().st_size > 0
