"""What the command and the elements may replace, and what a run that fails leaves."""

import os
import shutil
import subprocess

import pytest

from command_line import axivideo, refusal_of
from gst_launch import launch, launch_cleanly
from qa import DATA, in_scratch_directory  # noqa: F401

FRAME = "tpgsrc num-buffers=1 ! video/x-raw,format=RGB,width=64,height=32"
PNG = b"\x89PNG\r\n\x1a\n"


@pytest.mark.parametrize("victim", ["rgb-v1.csv", "bars-xilinx-v1.vcd", "board-v1.toml"])
def test_a_picture_replaces_no_other_kind_of_file(tmp_path, victim):
    shutil.copy(DATA / victim, "b.png")
    assert "not a PNG image" in refusal_of("inspect", DATA / "rgb-v1.csv", "--png", "b.png")
    assert (tmp_path / "b.png").read_bytes() == (DATA / victim).read_bytes()


def test_a_picture_replaces_a_picture_and_leaves_nothing_else(tmp_path):
    (tmp_path / "a.png").write_bytes(PNG)
    (tmp_path / ".axivideo-0123456789abcdef").write_text("of a run that was killed")
    assert axivideo("inspect", DATA / "rgb-v1.csv", "--png", "a.png").returncode == 0
    assert (tmp_path / "a.png").read_bytes().startswith(PNG + b"\0\0\0\rIHDR")
    assert os.listdir() == ["a.png"]


def test_a_picture_on_a_full_disk_is_an_error_with_its_name():
    os.symlink("/dev/full", "a.png")
    assert "'a.png': No space" in refusal_of("inspect", DATA / "rgb-v1.csv", "--png", "a.png")


@pytest.mark.parametrize("writer, name, victim", [
    ("vdmasink location={}", "board", "board-v1.toml"),
    ("vdmasink location={}", "a.csv", "checksums-v1.csv"),
    ("fullrastersink location={}", "a.axis", "stamp-v1.raw"),
    ("framecheck checksums={} ! fakesink", "a.csv", "rgb-v1.csv"),
    ("framecheck report={} ! fakesink", "a.json", "rgb-v1.axis"),
    ("framecheck report={} ! fakesink", "a.xml", "board-v1.toml")])
def test_an_element_replaces_no_other_kind_of_file(tmp_path, writer, name, victim):
    shutil.copy(DATA / victim, name)
    result = launch(f"{FRAME} ! {writer.format(name)}")
    assert result.returncode != 0 and f"Cannot write '{name}'" in result.stderr
    assert (tmp_path / name).read_bytes() == (DATA / victim).read_bytes()


def test_a_recording_outlives_a_run_that_has_no_frame(tmp_path):
    shutil.copy(DATA / "rgb-v1.axis", "a.axis")
    launch_cleanly(FRAME.replace("num-buffers=1", "num-buffers=0") + " ! vdmasink location=a.axis")
    assert (tmp_path / "a.axis").read_bytes() == (DATA / "rgb-v1.axis").read_bytes()


def test_a_list_whose_reader_leaves_is_an_error_and_no_signal():
    os.mkfifo("list.csv")
    with subprocess.Popen(["head", "-c", "1", "list.csv"], stdout=subprocess.DEVNULL):
        result = launch("tpgsrc backend=emulation ! video/x-raw,format=GRAY8,width=16,height=2 ! "
                        "framecheck checksums=list.csv ! fakesink")
    assert result.returncode == 1 and "'list.csv': Broken pipe" in result.stderr
