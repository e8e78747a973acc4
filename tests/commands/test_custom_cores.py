"""The user's own cores: what they are given unasked, and the stand-ins that emulate them."""

import json
import random

import pytest

from command_line import json_of
from gst_launch import launch
from handoffs import Handoff, real_design

HLS = {"CTRL": 0, "GIER": 4, "IP_IER": 8, "IP_ISR": 12}
# Of the eight bars, as red, green and blue.
BARS = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)]


def board(folder, tables):
    (folder / "board.toml").write_text(f"version = 1\n{tables}\n")
    return f"backend=emulation board={folder}/board.toml"


def between_dmas(folder, keys="", stream="stream-format = 'rgb'"):
    return board(folder, f"[vdma.v.read]\n{stream}\nfeeds = 'custom.mine'\n[vdma.v.write]\n"
                         f"[custom.mine]\nfeeds = 'vdma.v'\n{keys}")


def noise(count):
    return random.Random(1).randbytes(count)


def filtered(folder, cores, data, sent, wanted):
    """`sent` and `wanted` are each a format, a width and a height."""
    (folder / "in").write_bytes(data)
    result = launch(
        "filesrc location={}/in ! rawvideoparse format={} width={} height={} ! ".format(
            folder, sent[0].lower(), *sent[1:]) +
        f"axistreamfilter {cores} ! " +
        "video/x-raw,format={},width={},height={} ! ".format(*wanted) +
        f"filesink location={folder}/out")
    assert result.returncode == 0, result.stderr
    assert (result.stdout + result.stderr).count("WARNING") == 1  # That of the stand-in.
    return (folder / "out").read_bytes()


def resized(data, size, wanted, frames):
    (width, height), (new_width, new_height) = size, wanted
    starts = [3 * ((frame * height + y * height // new_height) * width + x * width // new_width)
              for frame in range(frames) for y in range(new_height) for x in range(new_width)]
    return b"".join(data[start:start + 3] for start in starts)


def bars(width, height):
    return bytes(255 * on for x in range(width) for on in BARS[8 * x // width]) * height


def captured(folder, cores, caps="video/x-raw,format=RGB,width=64,height=16", frames=2):
    result = launch(f"axistreamsrc num-buffers={frames} {cores} ! {caps} ! "
                    f"filesink location={folder}/out")
    assert result.returncode == 0, result.stderr
    return (folder / "out").read_bytes()


def hls_design(folder, arguments):
    design = Handoff()
    design.vdma("dma", read=True, write=True)
    registers = HLS | {name: 16 + 8 * index for index, name in enumerate(arguments)}
    design.module("accel", "xilinx.com:hls:accel:1.0", 0x43C00000, registers)
    design.stream("dma.M_AXIS_MM2S", "accel.src")
    design.stream("accel.dst", "dma.S_AXIS_S2MM")
    return f"backend=emulation board={design.write(folder / 'design.hwh')}"


@pytest.mark.parametrize("keys", ["", "hls = true", "address = 0x43c00000"])
def test_between_equal_buses_it_is_a_wire(tmp_path, keys):
    data, video = noise(3 * 16 * 6 * 3), ("RGB", 16, 6)
    assert filtered(tmp_path, between_dmas(tmp_path, keys), data, video, video) == data


@pytest.mark.parametrize("wanted", [(8, 3), (40, 14)])
@pytest.mark.parametrize("arguments", [
    [], ["src_rows", "src_cols", "dst_rows", "dst_cols"],
    ["threshold", "dst_cols_V", "dst_rows_V", "width_V", "height_V"]])
def test_a_filter_takes_the_size_of_each_pad(tmp_path, arguments, wanted):
    data = noise(3 * 16 * 6 * 3)
    assert filtered(tmp_path, hls_design(tmp_path, arguments), data, ("RGB", 16, 6),
                    ("RGB", *wanted)) == resized(data, (16, 6), wanted, 3)


def test_rgb_becomes_its_luma(tmp_path):
    data = noise(16 * 4 * 3)
    grey = filtered(tmp_path, between_dmas(tmp_path, "stream-format = 'mono'"), data,
                    ("RGB", 16, 4), ("GRAY8", 16, 4))
    luma = [0.299 * r + 0.587 * g + 0.114 * b for r, g, b in zip(data[::3], data[1::3], data[2::3])]
    assert list(grey) == pytest.approx(luma, abs=0.501)


def test_red_becomes_the_codes_of_bt601_and_back(tmp_path):
    red, codes = bytes([255, 0, 0]) * 64, bytes([81] * 64 + [90] * 16 + [240] * 16)
    assert filtered(tmp_path, between_dmas(tmp_path, "stream-format = 'yuv420'"), red,
                    ("RGB", 16, 4), ("I420", 16, 4)) == codes
    back = filtered(tmp_path, between_dmas(tmp_path, "stream-format = 'rgb'",
                                           "stream-format = 'yuv420'"),
                    codes, ("I420", 16, 4), ("RGB", 16, 4))
    assert list(back) == pytest.approx(list(red), abs=1)


def test_a_core_after_a_read_channel_shapes_what_it_sends(tmp_path):
    cores = board(tmp_path, "vdma.v.read = {stream-format = 'rgb', feeds = 'custom.mine'}\n"
                            "custom.mine = {stream-format = 'rgba', pixels-per-clock = 2}")
    result = launch(f"tpgsrc num-buffers=2 ! video/x-raw,format=RGB,width=64,height=16 ! "
                    f"vdmasink location={tmp_path}/s.axis {cores}")
    assert result.returncode == 0, result.stderr
    pixels = captured(tmp_path, f"location={tmp_path}/s.axis",
                      "video/x-raw,format=RGBA,width=64,height=16")
    assert set(pixels[3::4]) == {255}
    assert bytes(value for index, value in enumerate(pixels) if index % 4 < 3) == bars(64, 32)


def test_a_core_without_an_output_takes_the_video(tmp_path):
    cores = board(tmp_path, "vdma.v.read = {stream-format = 'rgb', feeds = 'custom.mine'}\n"
                            "custom.mine = {output = false, hls = true}")
    result = launch(f"tpgsrc num-buffers=2 ! video/x-raw,format=RGB,width=64,height=16 ! "
                    f"vdmasink location={tmp_path}/s.axis {cores}")
    assert "custom.mine is emulated by a stand-in" in result.stdout + result.stderr
    assert captured(tmp_path, f"location={tmp_path}/s.axis") == bars(64, 32)


@pytest.mark.parametrize("target", ["vdma.v", "video-in.i"])
def test_a_core_without_an_input_gives_bars(tmp_path, target):
    tables = f"custom.front = {{input = false, stream-format = 'rgb', feeds = '{target}'}}\n"
    tables += "video-in.i.feeds = 'vdma.v'\n" if target != "vdma.v" else ""
    assert captured(tmp_path, board(tmp_path, tables + "[vdma.v.write]")) == bars(64, 32)


@pytest.mark.parametrize("tables, line", [
    ("vdma.v.read = {stream-format = 'rgb', feeds = 'custom.mine'}\n[vdma.v.write]",
     "tpgsrc num-buffers=3 ! axistreamfilter {} ! fakesink"),
    ("vdma.v.read = {stream-format = 'rgb', feeds = 'custom.mine'}",
     "tpgsrc num-buffers=3 ! vdmasink {}"),
    ("tpg.t = {version = 8, stream-format = 'rgb', feeds = 'custom.mine'}\n[vdma.v.write]",
     "tpgsrc num-buffers=3 {} ! fakesink")])
def test_an_unstarted_core_blocks_and_is_named(tmp_path, tables, line):
    tables += "\n[custom.mine]\nhls = true\nauto-start = false\n"
    tables += "feeds = 'vdma.v'" if "write" in tables else ""
    result = launch(line.format(board(tmp_path, tables)))
    assert result.returncode != 0
    assert "blocked" in result.stderr and "custom.mine is not started" in result.stderr


def test_a_report_names_the_stand_in(tmp_path):
    result = launch(f"tpgsrc num-buffers=3 ! video/x-raw,format=RGB,width=320,height=64 ! "
                    f"framestamp ! axistreamfilter {between_dmas(tmp_path)} ! "
                    f"framecheck report={tmp_path}/report.json ! fakesink")
    assert result.returncode == 0, result.stderr
    warnings = json.loads((tmp_path / "report.json").read_text())["warnings"]
    assert "custom.mine is emulated by a stand-in" in json.dumps(warnings)


def test_a_short_line_is_not_hidden_by_a_conversion(tmp_path):
    cores = between_dmas(tmp_path, "stream-format = 'mono'")
    result = launch(f"-m tpgsrc num-buffers=3 ! video/x-raw,format=RGB,width=32,height=8 ! "
                    f"axistreamfilter inject=eol-early@1:2 {cores} ! fakesink")
    assert "eol-early at frame 1, line 2" in result.stdout + result.stderr


@pytest.mark.parametrize("keys, words", [
    ("hls = true\nwidth-register = 0x12", "multiple of 4"),
    ("hls = true\nwidth-register = 4", "width-register"),
    ("width-register = 0x10", "has no registers"),
    ("reset-values = '0x10'", "is not OFFSET=VALUE")])
def test_a_wrong_key_is_refused(tmp_path, keys, words):
    result = launch(f"tpgsrc ! axistreamfilter {between_dmas(tmp_path, keys)} ! fakesink")
    assert result.returncode != 0 and words in result.stderr


def test_a_real_hls_filter_runs_from_its_hand_off(tmp_path):
    data, video = noise(2 * 64 * 8 * 3), ("RGB", 64, 8)
    cores = f"backend=emulation board={real_design('edge-pynq.hwh')}"
    assert filtered(tmp_path, cores, data, video, video) == data


def test_an_argument_gets_advice_and_is_no_need(tmp_path):
    hls_design(tmp_path, ["rows", "cols", "threshold"])
    review = json_of("design", tmp_path / "design.hwh")
    [path] = review["paths"]
    assert not any("threshold" in need for need in path["needs"])
    [advice] = [each for each in review["findings"] if each["kind"] == "arguments-unset"]
    assert advice["severity"] == "warning" and "accel wants in threshold." in advice["message"]
