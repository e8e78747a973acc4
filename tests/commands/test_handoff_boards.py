"""Look-alikes of Vivado's hand-offs as boards, and board files that start from one."""

import random

import pytest

from board_runs import (BARS, bars_of, captured, design_report, displayed, emulated, filtered,
                        noise, preferred_format, refusal)
from command_line import axivideo
from handoffs import PINS, Handoff

SWAP = "tdata[23:16],tdata[7:0],tdata[15:8]"
VGA = (640, 480)
SMALL = (64, 48)


def chains_of(board):
    return [(path["use"], path["chain"]) for path in design_report(board)["paths"]]


def keys_of(board, key):
    """The values that a key has in the translation."""
    return [core["keys"][key] for core in design_report(board)["cores"] if key in core["keys"]]


def hdmi_in(family="zynq"):
    """Digilent's HDMI input, which stores B, G, R."""
    design = Handoff(family)
    design.module("rx", "digilentinc.com:ip:dvi2rgb:2.0")
    design.video_in("bridge")
    design.vtc("detector", 0x43C10000, detects=True)
    design.module("swap", "axis_subset_converter:1.1", TDATA_REMAP=SWAP)
    design.vdma("axi_vdma_0", write=True)
    design.video("rx.RGB", "bridge.vid_io_in")
    design.timing("bridge.vtiming_out", "detector.vtiming_in")
    design.stream("bridge.video_out", "swap.S_AXIS")
    design.stream("swap.M_AXIS", "axi_vdma_0.S_AXIS_S2MM")
    return design


def hdmi_out():
    design = Handoff()
    design.vdma("axi_vdma_0", read=True)
    design.module("swap", "axis_subset_converter:1.1", TDATA_REMAP=SWAP)
    design.video_out("bridge")
    design.vtc("generator", 0x43C00000)
    design.module("tx", "digilentinc.com:ip:rgb2dvi:1.4")
    design.stream("axi_vdma_0.M_AXIS_MM2S", "swap.S_AXIS", 32)
    design.stream("swap.M_AXIS", "bridge.video_in")
    design.timing("generator.vtiming_out", "bridge.vtiming_in")
    design.video("bridge.vid_io_out", "tx.RGB")
    return design


def hls_filter(family="zynq"):
    design = Handoff(family)
    design.vdma("reader", read=True, write=True)
    design.vdma("writer", 0x43010000, read=True, write=True)
    design.module("sobel_0", "xilinx.com:hls:sobel:1.0", 0x43C00000,
                  {"CTRL": 0, "GIER": 4, "IP_IER": 8, "IP_ISR": 12, "rows": 16, "cols": 24})
    design.stream("reader.M_AXIS_MM2S", "sobel_0.src")
    design.stream("sobel_0.dst", "writer.S_AXIS_S2MM")
    return design


def gpio(design, width=8):
    design.module("lines", "axi_gpio:2.0", 0x41200000, C_GPIO_WIDTH=width, C_IS_DUAL=1,
                  C_GPIO2_WIDTH=1)


def slice_of(design, name, source, width, high, low):
    design.module(name, "xlslice:1.0", DIN_FROM=high, DIN_TO=low, DIN_WIDTH=width)
    design.wire(source, f"{name}.Din", width)
    return f"{name}.Dout"


def concat_of(design, name, *inputs):
    """`inputs` are outputs with their widths, the lowest first."""
    design.module(name, "xlconcat:2.1")
    for index, (source, width) in enumerate(inputs):
        design.wire(source, f"{name}.In{index}", width)
    return f"{name}.dout"


@pytest.mark.parametrize("name", ["design.hwh", "design.xsa", "told_by_content.toml"])
def test_a_capture_runs_from_the_hand_off_alone(tmp_path, name):
    board = hdmi_in().write(tmp_path / name)
    assert bars_of(captured(tmp_path, board, "core=axi_vdma_0")) == BARS
    assert preferred_format(board) == "BGR"
    assert chains_of(board) == [("capture", ["rx", "bridge", "swap", "axi_vdma_0"])]


def test_a_display_gets_the_order_that_its_converter_needs(tmp_path):
    board = hdmi_out().write(tmp_path / "design.hwh")
    pixels = noise(640 * 480 * 3)
    assert displayed(tmp_path, board, pixels, VGA) == pixels


def test_a_filter_passes_over_unconnected_channels(tmp_path):
    board = hls_filter().write(tmp_path / "design.hwh")
    pixels = noise(64 * 48 * 3 * 2)
    assert filtered(tmp_path, board, pixels, SMALL) == pixels
    assert chains_of(board) == [("filter", ["reader", "sobel_0", "writer"])]


def test_clocked_video_and_its_detector_are_followed_wire_by_wire(tmp_path):
    design = Handoff()
    design.module("rx", "digilentinc.com:ip:dvi2rgb:2.0")
    design.video_in("bridge")
    design.vtc("detector", 0x43C10000, detects=True)
    design.vdma("dma", write=True)
    design.interface("rx.RGB", "vid_io", "INITIATOR", "__NOC__", {"DATA": "vid_pData"})
    design.interface("bridge.vid_io_in", "vid_io", "TARGET", "__NOC__", {"DATA": "vid_data"})
    design.wire("rx.vid_pData", "bridge.vid_data", 24)
    design.wire("rx.vid_pVSync", "detector.vsync_in")
    design.stream("bridge.video_out", "dma.S_AXIS_S2MM")
    board = design.write(tmp_path / "design.hwh")
    assert chains_of(board) == [("capture", ["rx", "bridge", "dma"])]
    assert "detector" in [core["name"] for core in design_report(board)["cores"]]


def test_a_stream_into_a_wider_port_is_padded(tmp_path):
    design = Handoff()
    design.video_in("bridge")
    design.vdma("dma", write=True)
    design.stream("bridge.video_out", "dma.S_AXIS_S2MM", 24, sink_width=32)
    assert bars_of(captured(tmp_path, design.write(tmp_path / "design.hwh"))) == BARS


def test_slices_on_tdata_move_the_components(tmp_path):
    design = Handoff()
    design.video_in("bridge")
    design.vdma("dma", write=True)
    for end, role, port in [("bridge.video_out", "INITIATOR", "m_tdata"),
                            ("dma.S_AXIS_S2MM", "TARGET", "s_tdata")]:
        design.interface(end, "axis", role, "video", {"TDATA": port})
    green, blue, red = [(slice_of(design, f"byte_{low}", "bridge.m_tdata", 24, low + 7, low), 8)
                        for low in (0, 8, 16)]
    design.wire(concat_of(design, "joined", red, green, blue), "dma.s_tdata", 24)
    board = design.write(tmp_path / "design.hwh")
    assert preferred_format(board) == "RGB"
    assert bars_of(captured(tmp_path, board)) == BARS


def test_the_users_cores_are_followed_through_links_that_are_no_streams(tmp_path):
    design = Handoff()
    design.vdma("dma", read=True, write=True)
    for name in ["to_video", "isp", "to_axis"]:
        design.module(name, f"example.com:user:{name}:1.0")
    design.stream("dma.M_AXIS_MM2S", "to_video.s_axis")
    design.video("to_video.out", "isp.in")
    design.video("isp.out", "to_axis.in")
    design.stream("to_axis.m_axis", "dma.S_AXIS_S2MM")
    board = design.write(tmp_path / "design.hwh")
    assert chains_of(board) == [("filter", ["dma", "to_video", "isp", "to_axis", "dma"])]
    pixels = noise(64 * 48 * 3)
    assert filtered(tmp_path, board, pixels, SMALL) == pixels


def test_a_logic_analyser_and_audio_are_no_video(tmp_path):
    design = hdmi_in()
    for index, name in enumerate(["trace_dma", "audio_dma"]):
        design.module(name, "axi_dma:7.1", 0x40400000 + 0x10000 * index, C_INCLUDE_S2MM=1,
                      C_INCLUDE_MM2S=index)
    design.module("trace", "xilinx.com:hls:trace_cntrl_32:1.4")
    design.module("codec", "example.com:user:i2s_codec:1.0")
    design.stream("trace.capture", "trace_dma.S_AXIS_S2MM", 32, tuser=False)
    design.stream("audio_dma.M_AXIS_MM2S", "codec.play", 32, tuser=False)
    design.stream("codec.record", "audio_dma.S_AXIS_S2MM", 32, tuser=False)
    assert [use for use, _ in chains_of(design.write(tmp_path / "design.hwh"))] == ["capture"]


@pytest.mark.parametrize("family, port, line", [("zynq", "GPIO_O", "zynq_gpio:57"),
                                                ("zynquplus", "emio_gpio_o", "zynqmp_gpio:81")])
def test_a_reset_is_followed_to_a_line_of_the_processor(tmp_path, family, port, line):
    design = hls_filter(family)
    design.module("sync", "proc_sys_reset:5.0", C_EXT_RESET_HIGH=0, C_AUX_RESET_HIGH=0)
    design.wire(slice_of(design, "bit", f"ps.{port}", 8, 3, 3), "sync.aux_reset_in")
    design.wire("sync.peripheral_aresetn", "sobel_0.ap_rst_n")
    assert keys_of(design.write(tmp_path / "design.hwh"), "reset-gpio") == [line]


def test_a_line_that_resets_when_high_is_not_taken_for_an_active_low_one(tmp_path):
    design = hls_filter()
    design.module("inverter", "util_vector_logic:2.0", C_OPERATION="not")
    design.wire("ps.GPIO_O", "inverter.Op1")
    design.wire("inverter.Res", "sobel_0.ap_rst_n")
    assert keys_of(design.write(tmp_path / "design.hwh"), "reset-gpio") == []


def test_hot_plug_and_lock_are_found_on_a_gpio(tmp_path):
    design = hdmi_in()
    gpio(design)
    design.wire(slice_of(design, "bit", "lines.gpio_io_o", 8, 2, 2), f"{PINS}.hdmi_in_hpd")
    design.wire("rx.pLocked", "lines.gpio2_io_i")
    board = design.write(tmp_path / "design.hwh")
    assert keys_of(board, "hot-plug-gpio") == ["gpio.lines:2"]
    assert keys_of(board, "lock-gpio") == ["gpio.lines:32"]
    assert bars_of(captured(tmp_path, board)) == BARS


@pytest.mark.parametrize("source, clocks", [("clk_wiz:6.0", [74250000]),
                                            ("xilinx.com:module_ref:divider:1.0", [])])
def test_a_pixel_clock_is_believed_only_of_the_vendors_cores(tmp_path, source, clocks):
    design = hdmi_out()
    design.module("clock", source)
    design.wire("clock.clk_out1", "bridge.vid_io_out_clk", hz=74250000)
    assert keys_of(design.write(tmp_path / "design.hwh"), "pixel-clock-hz") == clocks


def board_from(tmp_path, design, text):
    (tmp_path / "vivado").mkdir()
    design.write(tmp_path / "vivado/design.xsa")
    board = tmp_path / "board.toml"
    board.write_text(f'version = 1\nfrom = "vivado/design.xsa"\n{text}')
    return board


def test_a_board_file_adds_to_its_hand_off(tmp_path):
    board = board_from(tmp_path, hls_filter(), '[memory]\nu-dma-buf = "udmabuf0"\n'
                       '[core.reader.read]\nstream-format = "yuv444"\n')
    pixels = noise(64 * 48 * 3)
    assert filtered(tmp_path, board, pixels, SMALL, video="y444") == pixels
    assert "contradicts the board" in refusal(
        f"videotestsrc ! {emulated('axistreamfilter', board, 'stream-format=rgb')} ! fakesink")


@pytest.mark.parametrize("text, phrases", [
    ("[core.sobel]\n", ["line 3", "No core of that name", "sobel_0"]),
    ("[core.sobel_0]\n\nsize = 3\n", ["line 5", "This key is unknown"]),
    ("[core.reader]\nstores = 99\n", ["line 4", "1 to 32 frame stores"]),
    ("[memry]\n", ["line 3", "This key is unknown"])])
def test_a_mistake_over_a_hand_off_is_an_error_at_its_line(tmp_path, text, phrases):
    message = refusal(emulated("axistreamsrc", board_from(tmp_path, hls_filter(), text))
                      + " ! fakesink")
    for phrase in ["board.toml", *phrases]:
        assert phrase in message


@pytest.mark.parametrize("name, phrase", [("absent.xsa", "No such file"),
                                          ("board.toml", "is no .hwh, .xsa or .hdf file")])
def test_from_must_name_a_hand_off(tmp_path, name, phrase):
    board = tmp_path / "board.toml"
    board.write_text(f'version = 1\nfrom = "{name}"\n')
    message = refusal(emulated("axistreamsrc", board) + " ! fakesink")
    assert "line 2" in message and phrase in message


def test_a_core_that_is_refused_stops_only_its_own_path(tmp_path):
    design = hdmi_in()
    design.vdma("other", 0x43010000, write=True, C_NUM_FSTORES=99)
    design.video_in("camera")
    design.stream("camera.video_out", "other.S_AXIS_S2MM")
    board = design.write(tmp_path / "design.hwh")
    assert bars_of(captured(tmp_path, board, "core=axi_vdma_0")) == BARS
    assert "frame stores" in refusal(emulated("axistreamsrc", board, "core=other") + " ! fakesink")


def test_wires_drawn_at_random_never_crash_the_translation(tmp_path):
    source = random.Random(934)
    for _ in range(40):
        design = source.choice([hdmi_in, hdmi_out, hls_filter])()
        gpio(design)
        bit = slice_of(design, "bit", "lines.gpio_io_o", 8, 1, 1)
        design.wire(concat_of(design, "joined", (bit, 1)), "ps.IRQ_F2P")
        for name in ["INSTANCE", "PORT", "BUSNAME", "TYPE", "DIR", "LEFT", "VALUE", "MODTYPE"]:
            holders = [element for element in design.root.iter() if element.get(name)]
            for _ in range(source.randrange(3)):
                source.choice(holders).set(name, source.choice(holders).get(name))
        result = axivideo("design", design.write(tmp_path / "design.hwh"))
        assert result.returncode in (0, 1, 2), result.stderr


def test_the_users_cores_may_lie_beyond_the_bridges(tmp_path):
    design = Handoff()
    design.module("camera", "example.com:user:camera:1.0")
    design.module("screen", "example.com:user:screen:1.0")
    design.video_in("input")
    design.video_out("output")
    design.vtc("generator", 0x43C00000)
    design.vdma("dma", read=True, write=True)
    design.video("camera.out", "input.vid_io_in")
    design.stream("input.video_out", "dma.S_AXIS_S2MM")
    design.stream("dma.M_AXIS_MM2S", "output.video_in")
    design.timing("generator.vtiming_out", "output.vtiming_in")
    design.video("output.vid_io_out", "screen.in", 36)
    board = design.write(tmp_path / "design.hwh")
    assert chains_of(board) == [("capture", ["camera", "input", "dma"]),
                                ("display", ["dma", "output", "screen"])]
    assert bars_of(captured(tmp_path, board)) == BARS
    pixels = noise(640 * 480 * 3)
    assert displayed(tmp_path, board, pixels, VGA) == pixels


@pytest.mark.parametrize("family, port, below, number", [
    ("zynq", "IRQ_F2P", 1, 30), ("zynq", "IRQ_F2P", 9, 53), ("zynquplus", "pl_ps_irq1", 2, 106)])
def test_an_interrupt_is_counted_through_concatenations(tmp_path, family, port, below, number):
    design = hls_filter(family)
    design.module("other", "axi_timer:2.0")
    design.module("intc", "axi_intc:4.1", 0x41800000)
    inner = concat_of(design, "inner", ("reader.mm2s_introut", 1), ("intc.irq", 1))
    design.wire(concat_of(design, "outer", ("other.irq", below), (inner, 2)), f"ps.{port}",
                below + 2)
    design.wire(concat_of(design, "few", ("other.irq", below), ("writer.s2mm_introut", 1)),
                "intc.intr", below + 1)
    dmas = {core["name"]: core.get("dma")
            for core in design_report(design.write(tmp_path / "design.hwh"))["cores"]}
    assert dmas["reader"] == {"read": {"interrupt": {"controller": None, "number": number},
                                       "reaches": [[0, 0x1FFFFFFF]]}}
    assert dmas["writer"]["write"]["interrupt"] == {"controller": "intc", "number": below}


def test_three_bytes_between_width_converters_are_one_pixel(tmp_path):
    design = Handoff()
    design.module("dma", "axi_dma:7.1", 0x40400000, C_INCLUDE_MM2S=1, C_INCLUDE_S2MM=1,
                  C_SG_LENGTH_WIDTH=23)
    design.reach("dma", 0, 0x1FFFFFFF)
    design.module("narrow", "axis_dwidth_converter:1.1", S_TDATA_NUM_BYTES=4, M_TDATA_NUM_BYTES=3)
    design.module("resize", "xilinx.com:hls:resize:1.0")
    design.module("widen", "axis_dwidth_converter:1.1", S_TDATA_NUM_BYTES=3, M_TDATA_NUM_BYTES=4)
    design.stream("dma.M_AXIS_MM2S", "narrow.S_AXIS", 32, tuser=False)
    design.stream("narrow.M_AXIS", "resize.src", tuser=False)
    design.stream("resize.dst", "widen.S_AXIS", tuser=False)
    design.stream("widen.M_AXIS", "dma.S_AXIS_S2MM", 32, tuser=False)
    pixels = noise(64 * 48 * 3)
    assert filtered(tmp_path, design.write(tmp_path / "design.hwh"), pixels, SMALL) == pixels


def test_pixel_layout_says_what_a_users_generator_packs_into_its_beats(tmp_path):
    design = Handoff()
    design.module("generator", "xilinx.com:user:pixel_generator:1.0")
    design.vdma("axi_vdma_0", write=True)
    design.stream("generator.out_stream", "axi_vdma_0.S_AXIS_S2MM", 32)
    board = design.write(tmp_path / "design.hwh")
    assert preferred_format(board, "pixel-layout=r8g8b8") == "BGR"
    assert bars_of(captured(tmp_path, board, "pixel-layout=r8g8b8")) == BARS


def test_pixel_layout_may_not_contradict_a_bridge(tmp_path):
    board = hdmi_in().write(tmp_path / "design.hwh")
    assert "pixel-layout contradicts the board, where axi_vdma_0 has r8g8b8" in refusal(
        f"{emulated('axistreamsrc', board, 'pixel-layout=r5g6b5')} ! fakesink")
