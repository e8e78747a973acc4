"""Files that Vivado, Quartus, Questa, Icarus, Verilator and GHDL really wrote."""

import shutil
from pathlib import Path

import pytest

from captures import (as_bytes, beats_of, counts_of, fields, inspect, play, random_frames, read_png,
                      real_capture)
from command_line import output_of, refusal_of
from gst_launch import run

BENCHES = Path(__file__).parent / "benches"
BARS = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)]


def bars_in(line):
    return [tuple(int(value > 127) for value in line[x]) for x in range(40, 640, 80)]


@pytest.mark.parametrize("kind, lost", [("ila", 0), ("csv", 0), ("vcd", 1)])
def test_hdmi_stream(kind, lost):
    report = inspect(real_capture(f"hdmi_axis_video.{kind}"))
    blocked, video = report["streams"]
    assert (blocked["name"], video["name"]) == ("v_vid_in_axi4s_0_video_out", "video_in_1")
    assert counts_of(blocked) == (0, 4096 - lost, 0, 0, None, None)
    assert counts_of(video) == (1520, 2572 - lost, 0, 1, 1280, None)
    assert [fields(fault, "kind", "stream", "sample") for fault in report["faults"]] == [
        ("blocked", blocked["name"], 0)]


def test_field_case_21_has_a_verdict_and_a_partial_picture(tmp_path):
    text = output_of("inspect", real_capture("hdmi_axis_video.ila"), "--png", tmp_path / "seen.png",
                     status=1)
    for phrase in ["(slot 0)", "blocked by its sink", "(slot 1)", "1280-pixel line", "no SOF"]:
        assert phrase in text
    picture = read_png(tmp_path / "seen.png")
    assert (len(picture[0]), len(picture)) == (1280, 128)
    assert bars_in(picture[0]) == BARS


def test_the_only_slot_with_beats_is_played(tmp_path):
    data, result = play(real_capture("hdmi_axis_video.ila"), tmp_path)
    assert len(data) == 1280 * 2 * 3
    assert bars_in(list(zip(*[iter(data)] * 3))) == BARS
    assert "only part of a frame" in result.stdout + result.stderr


def test_empty_capture():
    report = inspect(real_capture("hdmi_axis_empty.ila"))
    assert [fields(stream, "name", "beats") for stream in report["streams"]] == [
        ("v_vid_in_axi4s_0_video_out", 0), ("axi_vdma_0_M_AXIS_MM2S", 0), ("video_in_1", 0)]
    assert "no samples" in report["faults"][0]["message"]


def test_clocked_video_on_anonymous_probes():
    path = real_capture("hdmi_native_1080p.ila")
    assert "probe0_1[23:0]" in refusal_of("inspect", path)
    report = inspect(path, "--signals", "data=probe0,hsync=probe1,vsync=probe2,de=probe3")
    video, = report["streams"]
    assert fields(video, "width", "htotal", "hsync", "hfront", "vtotal") == (
        1920, 2200, 44, 88, None)
    assert {"1080p60", "1080i60"} <= set(video["modes"]) and "1080p50" not in video["modes"]
    assert report["verdict"] == "pass"


def test_three_windows():
    report = inspect(real_capture("axis_3windows.csv"))
    first, second = report["streams"]
    assert fields(report, "windows", "verdict") == (3, "pass")
    assert fields(first, "name", "beats", "eol") == ("axi_dma_0_M_AXIS_MM2S", 27, 3)
    assert fields(second, "name", "beats") == ("axis_data_fifo_0_M_AXIS", 3)


def test_signaltap_cpu_bus():
    message = refusal_of("inspect", real_capture("signaltap_stp1.csv"))
    for phrase in ["no stream", "cpu_addr[15:0]", "T80se:inst|RESET_n", "--signals tdata="]:
        assert phrase in message


def test_questa_interfaces():
    report = inspect(real_capture("questa_axis_if.vcd"))
    assert [fields(stream, "name", "beats", "eol") for stream in report["streams"]] == [
        ("tb_uart.tx_if", 1, 1), ("tb_uart.rx_if", 1, 1)]


def test_bare_pixel_words(tmp_path):
    path = real_capture("readmemh_tsukuba.hex")
    assert "--size" in refusal_of("inspect", path)
    report = inspect(path, "--size", "320x240", "--png", tmp_path / "seen.png")
    assert fields(report, "verdict", "frames") == ("pass", 1)
    assert as_bytes([read_png(tmp_path / "seen.png")]) == bytes(
        int(word, 16) for word in path.read_text().split())


SIMULATORS = {
    "iverilog": [["iverilog", "-o", "replay", BENCHES / "replay.v"], ["vvp", "replay"]],
    "verilator": [["verilator", "--binary", "--trace", "-Wno-fatal", "--top", "replay",
                   "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", BENCHES / "replay.v"],
                  ["obj_dir/Vreplay"]],
    "ghdl": [["ghdl", "-a", "--std=08", BENCHES / "replay.vhd"],
             ["ghdl", "--elab-run", "--std=08", "replay", "--vcd=dump.vcd"]],
}


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_simulators_dump_decodes_to_the_frames_that_were_sent(tmp_path, simulator):
    if not shutil.which(simulator):
        pytest.skip(f"{simulator} is not installed")
    if simulator == "verilator" and run("verilator", "--version").stdout.startswith("Verilator 4"):
        pytest.skip("the bench needs Verilator 5")
    frames = random_frames(3, 8, 4)
    (tmp_path / "in.hex").write_text("".join(
        f"{beat['tuser'] << 25 | beat['tlast'] << 24 | beat['tdata']:07x}\n"
        for beat in beats_of(frames)))
    for command in SIMULATORS[simulator]:
        result = run(*command, cwd=tmp_path)
        assert result.returncode == 0, result.stderr

    dump = tmp_path / "dump.vcd"
    report = inspect(dump)
    assert fields(report, "verdict", "frames") == ("pass", 3)
    assert {"in", "out"} <= {stream["name"].split(".")[-1] for stream in report["streams"]}
    for stream in report["streams"]:
        assert fields(stream, "beats", "sof", "eol", "width", "height") == (96, 3, 12, 8, 4)
        assert stream["stalls"] > 0
    assert play(dump, tmp_path, "stream=replay.in")[0] == as_bytes(frames)
    assert play(dump, tmp_path, "stream=out")[0] == bytes(255 - byte for byte in as_bytes(frames))
