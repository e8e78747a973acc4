"""What a release offered, and what was stored with it, must keep working."""

import sys
from fractions import Fraction

import pytest

from command_line import axivideo
from gst_launch import BUILD_DIR, SOURCE_DIR, launch, launch_cleanly, run

SNAPSHOT = SOURCE_DIR / "tests/compatibility/interface.txt"
DATA = SOURCE_DIR / "tests/data"


def broken_promises(promised, offered):
    """A range may widen. Every other fact must stand as it is."""
    bounds = {line.rpartition(" ")[0]: line.rpartition(" ")[2] for line in offered}

    def holds(line):
        name, _, value = line.rpartition(" ")
        if name.endswith(" least") and name in bounds:
            return Fraction(bounds[name]) <= Fraction(value)
        if name.endswith(" most") and name in bounds:
            return Fraction(bounds[name]) >= Fraction(value)
        return line in offered

    return [line for line in promised if not holds(line)]


def test_only_additions_pass():
    promised = ["a property n default 1", "a property n least 1", "a property n most 8"]
    assert not broken_promises(promised, [*promised, "b exists"])
    wider = [promised[0], "a property n least 0", "a property n most 9"]
    assert not broken_promises(promised, wider)
    changed = ["a property n default 2", "a property n least 2", "a property n most 7"]
    assert broken_promises(promised, changed) == broken_promises(promised, []) == promised


def test_the_interface_has_all_that_the_snapshot_has():
    axivideo("--version")
    result = run(sys.executable, SNAPSHOT.with_suffix(".py"), BUILD_DIR / "fpga/cli/axivideo")
    assert result.returncode == 0, result.stderr
    promised = SNAPSHOT.read_text().splitlines()
    assert "tpgsrc property pattern nick color-bars 9" in promised
    offered = set(result.stdout.splitlines())
    assert not broken_promises(promised, offered)
    assert not offered - set(promised), "record these additions, as docs/testing.md says"


# Each holds two frames of 8x4 colour bars, a pixel a bar.
BARS = bytes.fromhex("ffffff ffff00 00ffff 00ff00 ff00ff ff0000 0000ff 000000") * 4 * 2
STREAMS = sorted(path.name for path in DATA.glob("bars-*"))


def test_every_protocol_is_stored_in_every_format():
    protocols = ("xilinx", "intel-lite", "intel-full", "intel-raster", "clocked")
    assert set(STREAMS) >= {f"bars-{protocol}-v1.{extension}" for protocol in protocols
                            for extension in ("axis", "csv")} | {"bars-xilinx-v1.hex"}


@pytest.mark.parametrize("name", STREAMS)
def test_a_stored_stream_opens_whole(name, tmp_path):
    launch_cleanly(f"axistreamsrc location={name} ! filesink location={tmp_path}/out", cwd=DATA)
    assert (tmp_path / "out").read_bytes() == BARS


def test_a_stored_fault_is_still_there():
    result = launch("axistreamsrc location=faulty-v1.axis on-fault=error ! fakesink", cwd=DATA)
    assert "eol-early at frame 1, line 2" in result.stderr


@pytest.mark.parametrize("line", [
    "tpgsrc {} core=pattern pattern=red num-buffers=1 ! video/x-raw,format=RGB,width=64,height=32",
    "tpgsrc pattern=red num-buffers=1 ! video/x-raw,format=RGB,width=64,height=32 ! "
    "vdmasink {0} core=loop axistreamsrc {0} core=loop",
])
def test_a_stored_board_file_opens(line, tmp_path):
    board = "backend=emulation board=board-v1.toml"
    launch_cleanly(f"{line.format(board)} ! filesink location={tmp_path}/out", cwd=DATA)
    assert (tmp_path / "out").read_bytes() == b"\xff\0\0" * 64 * 32
