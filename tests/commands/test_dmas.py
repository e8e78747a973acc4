"""The AXI DMA and the Frame Buffer cores, on emulated boards."""

import csv
import random

import pytest

from command_line import output_of
from gst_launch import launch, launch_cleanly
from handoffs import Handoff

FRAMES = 4
DESCRIPTORS = "descriptors = true\nlength-width = 8"
MODES = pytest.mark.parametrize("mode", ["", DESCRIPTORS], ids=["simple", "descriptors"])
BUS = "stream-format = 'mono'\npixels-per-clock = 4"
GREY = "video/x-raw,format=GRAY8,width=64,height=12"
GREY_BYTES = 64 * 12


def board(folder, tables):
    path = folder / "board.toml"
    path.write_text("version = 1\n" + tables)
    return f"backend=emulation board={path}"


def axi_dma(folder, mode, write=""):
    return board(folder, f"[axi-dma.d]\n{mode}\n[axi-dma.d.read]\n{BUS}\n"
                         f"[axi-dma.d.write]\n{BUS}\n{write}")


def source(folder, data, form="gray8", width=64, height=12):
    (folder / "in.raw").write_bytes(data)
    return (f"filesrc location={folder}/in.raw ! "
            f"rawvideoparse format={form} width={width} height={height}")


def noise(count):
    return random.Random(count).randbytes(count)


def sink(folder):
    return f"filesink location={folder}/out.raw"


def received(folder):
    return (folder / "out.raw").read_bytes()


def beats_in(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return [{key.lower(): value for key, value in row.items()} for row in csv.DictReader(lines)]


def messages(result):
    return result.stdout + result.stderr


@MODES
@pytest.mark.parametrize("halted", ["stalls", "drops"])
def test_an_axi_dma_filters_whatever_its_halted_channel_does(tmp_path, mode, halted):
    data = noise(FRAMES * GREY_BYTES)
    launch_cleanly(f"{source(tmp_path, data)} ! axistreamfilter "
                   f"{axi_dma(tmp_path, mode, f'when-halted = {halted!r}')} ! {sink(tmp_path)}")
    assert received(tmp_path) == data


@pytest.mark.parametrize("halted", ["stalls", "drops"])
def test_a_vdma_filters_whatever_its_halted_channel_does(tmp_path, halted):
    data = noise(FRAMES * GREY_BYTES)
    vdma = board(tmp_path, f"[vdma.v.read]\n{BUS}\n[vdma.v.write]\n{BUS}\nwhen-halted = '{halted}'")
    launch_cleanly(f"{source(tmp_path, data)} ! axistreamfilter {vdma} ! {sink(tmp_path)}")
    assert received(tmp_path) == data


@pytest.mark.parametrize("channel, name", [("read", "MM2S"), ("write", "S2MM")])
def test_a_vdma_needs_its_frame_counters_but_no_delay_counter(tmp_path, channel, name):
    data = noise(FRAMES * GREY_BYTES)

    def filter_without(counter):
        tables = "".join(f"[vdma.v.{each}]\n{BUS}\nhas-{counter}-counter = "
                         f"{str(each != channel).lower()}\n" for each in ("read", "write"))
        return (f"{source(tmp_path, data)} ! axistreamfilter {board(tmp_path, tables)} ! "
                f"{sink(tmp_path)}")

    launch_cleanly(filter_without("delay"))
    assert received(tmp_path) == data
    result = launch(filter_without("frame"))
    assert result.returncode != 0
    assert f"C_ENABLE_{name}_FRM_COUNTER" in messages(result)


@pytest.mark.parametrize("dma", ["axi-dma", "vdma"])
@pytest.mark.parametrize("middle, width", [(64, 12), (24, 16), (128, 20)])
def test_the_null_bytes_between_two_width_converters_are_no_pixels(tmp_path, dma, middle, width):
    data = noise(FRAMES * width * 3)
    design = board(tmp_path, f"[{dma}.d.read]\n{BUS}\nrealignment = true\n"
                             "feeds = 'width-converter.a'\n"
                             f"[width-converter.a]\ntdata-width = {middle}\n"
                             "feeds = 'width-converter.b'\n"
                             f"[width-converter.b]\ntdata-width = 32\nfeeds = '{dma}.d'\n"
                             f"[{dma}.d.write]\nrealignment = true")
    launch_cleanly(f"{source(tmp_path, data, width=width, height=3)} ! "
                   f"axistreamfilter {design} ! {sink(tmp_path)}")
    assert received(tmp_path) == data


@pytest.mark.parametrize("dma, realigns, words", [
    ("vdma", "true", ""),
    ("vdma", "false", "without realignment, so a line (4098 bytes)"),
    ("axi-dma", "true", "whole words of 4 bytes, which 1366 pixels do not"),
])
def test_1366_pixels_on_32_bits_are_captured_or_refused(tmp_path, dma, realigns, words):
    lines = [noise(4098 + line)[:4098] for line in range(4)]
    design = board(tmp_path, "[wire.w]\nstream-format = 'rgb'\nfeeds = 'width-converter.c'\n"
                             f"[width-converter.c]\ntdata-width = 32\nfeeds = '{dma}.d'\n"
                             f"[{dma}.d.write]\nrealignment = {realigns}")
    data = b"".join(line + bytes(2) for line in lines)
    result = launch(f"{source(tmp_path, data, 'rgb', 1366, 2)} ! vdmasink sync=false link=l "
                    f"axistreamsrc link=l {design} ! video/x-raw,format=RGB ! {sink(tmp_path)}")
    if words:
        assert result.returncode != 0 and words in messages(result)
    else:
        assert result.returncode == 0 and "WARNING" not in messages(result)
        assert [received(tmp_path)[4100 * line:][:4098] for line in range(4)] == lines


@MODES
def test_an_axi_dma_sends_one_packet_for_each_frame_without_tuser(tmp_path, mode):
    data = noise(2 * GREY_BYTES)
    launch_cleanly(f"{source(tmp_path, data)} ! vdmasink {axi_dma(tmp_path, mode)} "
                   f"location={tmp_path}/s.csv")
    beats = beats_in(tmp_path / "s.csv")
    assert b"".join(int(beat["tdata"], 16).to_bytes(4, "little") for beat in beats) == data
    assert [n for n, beat in enumerate(beats) if beat["tlast"] == "1"] == [191, 383]
    assert {beat["tuser"] for beat in beats} == {"0"}


def record(folder, data, properties="", height=12):
    launch_cleanly(f"{source(folder, data, height=height)} ! vdmasink pixels-per-clock=4 "
                   f"{properties} location={folder}/s.axis backend=emulation")
    return f"location={folder}/s.axis"


@MODES
@pytest.mark.parametrize("protocol, packet", [("packet", "frame"), ("xilinx", "frame"),
                                              ("xilinx", "line")])
def test_an_axi_dma_captures_packets_and_plain_video(tmp_path, mode, protocol, packet):
    data = noise(FRAMES * GREY_BYTES)
    stream = record(tmp_path, data, f"protocol={protocol}")
    launch_cleanly(f"axistreamsrc {axi_dma(tmp_path, mode, f'packet = {packet!r}')} {stream} ! "
                   f"{GREY} ! {sink(tmp_path)}")
    assert received(tmp_path) == data


@MODES
@pytest.mark.parametrize("damage, fault, words", [("sof-early@1", "sof-early", "where a frame has"),
                                                  ("sof-late@1", "sof-late", "longer than")])
def test_a_packet_of_the_wrong_size_is_one_fault_and_spoils_no_other_frame(tmp_path, mode, damage,
                                                                           fault, words):
    data = noise(FRAMES * GREY_BYTES)
    stream = record(tmp_path, data, f"protocol=packet inject={damage}")
    said = messages(launch(f"axistreamsrc {axi_dma(tmp_path, mode)} {stream} ! {GREY} ! "
                           f"{sink(tmp_path)}"))
    assert f"{fault} at frame 1" in said and words in said
    assert "at frame 2" not in said
    frames = received(tmp_path)
    assert frames[:GREY_BYTES] == data[:GREY_BYTES]
    assert frames[2 * GREY_BYTES:] == data[2 * GREY_BYTES:]


def test_a_packet_for_each_line_is_named(tmp_path):
    stream = record(tmp_path, noise(GREY_BYTES), "protocol=packet", height=1)
    said = messages(launch(f"axistreamsrc {axi_dma(tmp_path, '')} {stream} ! {GREY} ! fakesink"))
    assert 'set packet = "line"' in said


@pytest.mark.parametrize("mode, width, words", [("length-width = 9", 64, "It needs 10 bits"),
                                                ("", 66, "Choose another width")])
def test_an_axi_dma_refuses_a_frame_that_it_cannot_send(tmp_path, mode, width, words):
    result = launch(f"{source(tmp_path, noise(68 * 12), width=width)} ! "
                    f"vdmasink {axi_dma(tmp_path, mode)}")
    assert result.returncode != 0 and words in result.stderr


def test_refresh_rate_needs_a_dma_with_frame_stores(tmp_path):
    result = launch(f"tpgsrc num-buffers=1 ! vdmasink refresh-rate=60/1 {axi_dma(tmp_path, '')}")
    assert result.returncode != 0 and "needs frame stores" in result.stderr


@pytest.mark.parametrize("descriptors", [0, 1])
def test_a_handoff_with_width_converters_between_the_channels_filters(tmp_path, descriptors):
    design = Handoff()
    design.module("dma", "axi_dma:7.1", 0x40400000, C_INCLUDE_MM2S=1, C_INCLUDE_S2MM=1,
                  C_INCLUDE_SG=descriptors, C_SG_LENGTH_WIDTH=10 if descriptors else 23)
    design.reach("dma", 0, 0x1FFFFFFF)
    design.module("down", "axis_dwidth_converter:1.1", S_TDATA_NUM_BYTES=4, M_TDATA_NUM_BYTES=3)
    design.module("up", "axis_dwidth_converter:1.1", S_TDATA_NUM_BYTES=3, M_TDATA_NUM_BYTES=4)
    design.stream("dma.M_AXIS_MM2S", "down.S_AXIS", 32, tuser=False)
    design.stream("down.M_AXIS", "up.S_AXIS", 24, tuser=False)
    design.stream("up.M_AXIS", "dma.S_AXIS_S2MM", 32, tuser=False)
    data = noise(FRAMES * GREY_BYTES * 3)
    launch_cleanly(f"{source(tmp_path, data, 'rgb')} ! axistreamfilter backend=emulation "
                   f"board={design.write(tmp_path / 'd.hwh')} ! video/x-raw,format=RGB ! "
                   f"{sink(tmp_path)}")
    assert received(tmp_path) == data


# Each with GStreamer's format that holds the same samples, and its bytes for 96x4 pixels.
@pytest.mark.parametrize("built, bus, form, size", [
    ("RGB8", "'rgb'", "rgb", 1152), ("BGRX8", "'rgb'", "bgr", 1152),
    ("RGBA8", "'rgba'", "rgba", 1536), ("YUVA8", "'yuva444'", "ayuv", 1536),
    ("YUVX8", "'yuv444'", "v308", 1152), ("Y_U_V8", "'yuv444'", "y444", 1152),
    ("UYVY8", "'yuv422'", "yuy2", 768), ("Y_UV8", "'yuv422'", "nv16", 768),
    ("Y_UV8_420", "'yuv420'\npixels-per-clock = 2", "nv12", 576), ("Y8", "'mono'", "gray8", 384),
    ("RGBX10", "'rgb'\ncomponent-width = 10", "rgb", 1152),
    ("YUVX10", "'yuv444'\ncomponent-width = 10", "y444", 1152),
    ("Y_U_V10", "'yuv444'\ncomponent-width = 10", "y444", 1152),
    ("Y_UV10", "'yuv422'\ncomponent-width = 10", "nv16", 768),
    ("Y_UV10_420", "'yuv420'\ncomponent-width = 10", "nv12", 576),
    ("Y10", "'mono'\ncomponent-width = 10\npixels-per-clock = 2\ncomponent-order = 'yxx'",
     "gray8", 384)])
def test_frame_buffer_read_sends_the_beats_that_a_vdma_does(tmp_path, built, bus, form, size):
    frames = source(tmp_path, noise(2 * size), form, 96, 4)
    beats = []
    for table in ["[vdma.v.read]", f"[frmbuf-rd.f]\nformats = '{built}'"]:
        dma = board(tmp_path, f"{table}\nstream-format = {bus}")
        launch_cleanly(f"{frames} ! vdmasink {dma} location={tmp_path}/s.csv")
        beats.append(beats_in(tmp_path / "s.csv"))
    assert beats[0] == beats[1] and len(beats[0]) >= 384


def test_a_handoff_with_both_frame_buffers_filters_raw_samples(tmp_path):
    design = Handoff()
    for address, name in [(0x43C00000, "rd"), (0x43C10000, "wr")]:
        design.module(name, f"v_frmbuf_{name}:2.4", address, SAMPLES_PER_CLOCK=2,
                      MAX_DATA_WIDTH=10, HAS_Y8=1, HAS_Y10=1, HAS_RGB8=0)
        design.reach(name, 0, 0x1FFFFFFF)
    design.stream("rd.m_axis_video", "wr.s_axis_video", 64)
    data = noise(FRAMES * GREY_BYTES)
    launch_cleanly(f"{source(tmp_path, data)} ! axistreamfilter backend=emulation "
                   f"board={design.write(tmp_path / 'd.hwh')} ! {GREY} ! {sink(tmp_path)}")
    assert received(tmp_path) == data


def test_decode_names_their_registers():
    assert "decode error" in output_of("decode", "axi-dma", "0x34", "0x5041")
    assert "Y_U_V10" in output_of("decode", "frmbuf-rd", "0x28", "43")
    assert "PLANE3" in output_of("decode", "frmbuf-rd", "0x74", "0")
