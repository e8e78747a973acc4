"""axivideo design: paths, launch lines, findings, and the files that it prints."""

import json
import re
import shutil
import tomllib
from xml.etree.ElementTree import fromstring

import pytest

from board_runs import emulated, refusal
from command_line import axivideo, json_of, output_of, refusal_of
from gst_launch import SOURCE_DIR, run
from handoffs import PINS, Handoff, real_design

SWAP = "tdata[23:16],tdata[7:0],tdata[15:8]"
ROTATE = "tdata[15:8],tdata[7:0],tdata[23:16]"
HOSTILE = "a \"b\" 'c' $(touch owned) `x` ! \\N &lt; */ ]\\"
BOARDS = sorted((SOURCE_DIR / "examples/boards").glob("*.toml"))


def report_of(path):
    result = axivideo("design", path, "--json")
    report = json.loads(result.stdout)
    assert result.returncode == any(each["severity"] == "error" for each in report["findings"])
    return report


def kinds_in(design, tmp_path):
    return {each["kind"] for each in report_of(design.write(tmp_path / "a.hwh"))["findings"]}


def converter(design, name, source, sink, remap, width=24, sink_width=24):
    design.module(name, "axis_subset_converter:1.1", TDATA_REMAP=remap)
    design.stream(source, f"{name}.S_AXIS", width)
    design.stream(f"{name}.M_AXIS", sink, sink_width)


def hdmi(dma="vdma", into=SWAP, out_of=SWAP, family="zynq", interrupts=True, **vdma):
    """From a cable into a VDMA, and from that to a display."""
    design = Handoff(family)
    design.vdma(dma, read=True, write=True, **vdma)
    design.video_in("vin")
    design.video_out("vout")
    design.vtc("detector", 0x43C00000, detects=True)
    design.vtc("generator", 0x43C10000)
    design.timing("vin.vtiming_out", "detector.vtiming_in")
    design.timing("generator.vtiming_out", "vout.vtiming_in")
    converter(design, "into", "vin.video_out", f"{dma}.S_AXIS_S2MM", into)
    converter(design, "out_of", f"{dma}.M_AXIS_MM2S", "vout.video_in", out_of)
    if interrupts:
        design.module("concat", "xlconcat:2.1", IN0_WIDTH=1, IN1_WIDTH=1)
        design.wire(f"{dma}.mm2s_introut", "concat.In0")
        design.wire(f"{dma}.s2mm_introut", "concat.In1")
        design.wire("concat.dout", "ps.IRQ_F2P" if family == "zynq" else "ps.pl_ps_irq0", 2)
    return design


def fixed_display(raster=(1280, 1650, 720, 750), hz=74_250_000, **vdma):
    design = Handoff()
    design.vdma("vdma", read=True, **vdma)
    design.video_out("vout")
    width, total, height, lines = raster
    design.vtc("vtc", None, C_GEN_HACTIVE_SIZE=width, C_GEN_HFRAME_SIZE=total,
               C_GEN_VACTIVE_SIZE=height, C_GEN_F0_VFRAME_SIZE=lines,
               C_GEN_HSYNC_START=width + 110, C_GEN_HSYNC_END=width + 150,
               C_GEN_F0_VSYNC_VSTART=height + 4, C_GEN_F0_VSYNC_VEND=height + 9)
    design.timing("vtc.vtiming_out", "vout.vtiming_in")
    design.stream("vdma.M_AXIS_MM2S", "vout.video_in")
    design.wire("vdma.mm2s_introut", "ps.IRQ_F2P")
    design.wire("ps.FCLK_CLK1", "vout.vid_io_out_clk", hz=hz)
    design.wire("ps.FCLK_CLK1", "vtc.clk", hz=hz)
    return design


def run_emulated(line, folder):
    """Through a shell, as a user would paste it, but without a board, a window or an end."""
    line = line.replace(" board=", " backend=emulation board=", 1)
    line = re.sub(r"^(gst-launch-1.0 \w+)", r"\1 num-buffers=1", line)
    result = run("sh", "-c", re.sub("autovideosink$", "fakesink", line), cwd=folder)
    assert result.returncode == 0, f"{line}\n{result.stderr}"


def test_json_has_the_cores_and_paths(tmp_path):
    report = json_of("design", hdmi().write(tmp_path / "a.xsa"))
    assert report["version"] == 1 and report["findings"] == []
    assert {each["name"]: each["address"] for each in report["cores"]} == {
        "vdma": 0x43000000, "detector": 0x43C00000, "generator": 0x43C10000,
        "vin": None, "vout": None, "into": None, "out_of": None}
    assert [(each["name"], each["vlnv"], each["kind"]) for each in report["cores"]
            if "dma" in each] == [("vdma", "xilinx.com:ip:axi_vdma:6.3", "vdma")]
    assert [[path[key] for key in ["use", "core", "chain", "needs", "formats"]]
            for path in report["paths"]] == [
        ["capture", "vdma", ["vin", "into", "vdma"], [], ["BGR"]],
        ["display", "vdma", ["vdma", "out_of", "vout"], [], ["BGR"]]]


def test_the_text_has_buses_launch_lines_and_findings(tmp_path):
    hdmi(reach=None).write(tmp_path / "a.hwh")
    result = axivideo("design", "a.hwh", cwd=tmp_path)
    assert result.returncode == 1
    assert re.search(r"into .* rgb as bgr, 8 bits, 1 pixel a clock in 24\n", result.stdout)
    assert "$ gst-launch-1.0 axistreamsrc board=a.hwh core=vdma ! " in result.stdout
    assert result.stdout.count("error: vdma: No memory is assigned") == 1


def test_one_form_is_printed_at_a_time():
    assert "excludes" in refusal_of("design", BOARDS[0], "--dot", "--dts")


@pytest.mark.parametrize("board", BOARDS, ids=lambda path: path.stem)
def test_the_launch_lines_of_a_board_file_run(board, tmp_path):
    paths = json_of("design", board)["paths"]
    assert paths
    for path in paths:
        run_emulated(path["launch"], tmp_path)


def test_a_capture_without_a_detector_needs_its_size_and_a_bare_stream_its_format(tmp_path):
    design = Handoff()
    design.vdma("vdma", write=True)
    design.module("camera", "example.org:user:camera:1.0")
    design.stream("camera.m_axis", "vdma.S_AXIS_S2MM", 32)
    handoff = design.write(tmp_path / "a.hwh")
    (path,) = json_of("design", handoff)["paths"]
    size, bus = path["needs"]
    assert "width, height" in size and "32 bits of TDATA" in bus
    run_emulated(path["launch"], tmp_path)

    filled = re.sub(r"^# (\[|[a-z-]+ = )", r"\1", output_of("design", handoff, "--toml"),
                    flags=re.MULTILINE)
    (tmp_path / "b.toml").write_text(filled)
    assert json_of("design", tmp_path / "b.toml")["paths"][0]["needs"] == [size]


@pytest.mark.parametrize("design, kinds", [
    (hdmi(reach=None), {"no-memory"}),
    (hdmi(reach=(0x11000000, 0x11FFFFFF)), {"limited-reach"}),
    (hdmi(interrupts=False), {"unconnected-interrupt"}),
    (hdmi(C_USE_S2MM_FSYNC=0), {"no-frame-sync"}),
    (hdmi(C_ENABLE_DEBUG_INFO_7=0), {"no-frame-counter"}),
    (hdmi(C_ENABLE_DEBUG_INFO_15=0), {"no-frame-counter"}),
    (hdmi(C_ENABLE_DEBUG_INFO_15=0, C_ENABLE_DEBUG_ALL=1), set()),
    (hdmi(C_ENABLE_DEBUG_INFO_6=0, C_ENABLE_DEBUG_INFO_14=0), set()),
    (hdmi(into=ROTATE, out_of=ROTATE), {"component-order"}),
    (hdmi(into=ROTATE, out_of="tdata[7:0],tdata[23:16],tdata[15:8]"), set()),
    (fixed_display(), set()),
    (fixed_display(hz=75_000_000), {"pixel-clock"}),
    (fixed_display(hz=100_000_000), {"pixel-clock"}),
    (fixed_display((1366, 1700, 720, 750)), {"unaligned-lines"}),
    (fixed_display((1366, 1700, 720, 750), C_INCLUDE_MM2S_DRE=1), set()),
])
def test_a_mistake_is_found_and_its_remedy_is_not(design, kinds, tmp_path):
    assert kinds_in(design, tmp_path) == kinds


@pytest.mark.parametrize("pixels, remap, width, kinds", [
    (2, "tdata[15:0]", 16, {"pixels-lost"}),
    (2, "tdata[19:12],tdata[9:2]", 16, set()),
    (1, "tdata[7:0]", 8, {"top-bits-lost"}),
    (1, "tdata[9:2]", 8, set()),
])
def test_a_converter_must_keep_each_pixel_and_its_top_bits(pixels, remap, width, kinds, tmp_path):
    design = Handoff()
    design.video_in("vin", code=12, bits=10, pixels=pixels)
    design.vdma("vdma", write=True)
    design.wire("vdma.s2mm_introut", "ps.IRQ_F2P")
    converter(design, "cut", "vin.video_out", "vdma.S_AXIS_S2MM", remap, 8 + 8 * pixels, width)
    assert kinds_in(design, tmp_path) == kinds


@pytest.mark.parametrize("lowest_bits, kinds", [
    ({"VGA_R": 20, "vga_pGreen": 4, "blue_out": 12}, set()),
    ({"VGA_R": 16, "vga_pGreen": 0, "blue_out": 8}, {"top-bits-lost"}),
    ({"VGA_R": 20, "vga_pGreen": 12, "blue_out": 4}, {"wrong-component"}),
    ({"debug": 0}, set()),
])
def test_vga_pins_must_get_the_top_bits_of_their_colour(lowest_bits, kinds, tmp_path):
    design = fixed_display()
    design.interface("vout.vid_io_out", "vid_io", "INITIATOR", "__NOC__", {"DATA": "vid_data"})
    for pin, lowest in lowest_bits.items():
        design.module(f"to_{pin}", "xlslice:1.0", DIN_FROM=lowest + 3, DIN_TO=lowest)
        design.wire("vout.vid_data", f"to_{pin}.Din", 24)
        design.wire(f"to_{pin}.Dout", f"{PINS}.{pin}", 4)
    assert kinds_in(design, tmp_path) == kinds


@pytest.mark.parametrize("remap, kinds", [("tdata[23:0]", set()), (SWAP, {"component-order"})])
def test_a_path_without_memory_has_nothing_to_drive(remap, kinds, tmp_path):
    design = Handoff()
    design.video_in("vin")
    design.video_out("vout")
    design.module("dvi", "digilentinc.com:ip:rgb2dvi:1.4")
    converter(design, "between", "vin.video_out", "vout.video_in", remap)
    design.video("vout.vid_io_out", "dvi.RGB")
    assert kinds_in(design, tmp_path) == kinds
    (path,) = report_of(tmp_path / "a.hwh")["paths"]
    assert (path["use"], path["core"], path["launch"]) == ("pass-through", None, None)


@pytest.mark.parametrize("driver, kinds", [("FCLK_RESET0_N", {"no-reset"}), ("GPIO_O", set())])
def test_an_hls_core_wants_a_reset_and_a_filter_no_frame_sync(driver, kinds, tmp_path):
    design = Handoff()
    design.vdma("vdma", read=True, write=True, C_USE_S2MM_FSYNC=0)
    design.module("blur", "xilinx.com:hls:blur:1.0", 0x43C00000, {"CTRL": 0})
    design.stream("vdma.M_AXIS_MM2S", "blur.src")
    design.stream("blur.dst", "vdma.S_AXIS_S2MM")
    design.wire(f"ps.{driver}", "blur.ap_rst_n")
    assert kinds_in(design, tmp_path) - {"unconnected-interrupt"} == kinds
    (path,) = report_of(tmp_path / "a.hwh")["paths"]
    assert (path["use"], path["chain"]) == ("filter", ["vdma", "blur", "vdma"])


def test_lost_pixels_are_what_stops_their_path(tmp_path):
    design = Handoff()
    design.video_in("vin", code=12, bits=10, pixels=2)
    design.vdma("vdma", write=True)
    converter(design, "cut", "vin.video_out", "vdma.S_AXIS_S2MM", "tdata[15:0]", 24, 16)
    handoff = design.write(tmp_path / "a.hwh")
    (path,) = report_of(handoff)["paths"]
    assert len(path["needs"]) == 1 and "the others are lost" in path["needs"][0]
    assert "the others are lost" in refusal(emulated("axistreamsrc", handoff) + " ! fakesink")


def test_a_detector_without_registers_gives_no_size(tmp_path):
    design = Handoff()
    design.video_in("vin")
    design.vdma("vdma", write=True)
    design.vtc("detector", None, detects=True)
    design.timing("vin.vtiming_out", "detector.vtiming_in")
    design.stream("vin.video_out", "vdma.S_AXIS_S2MM")
    (path,) = report_of(design.write(tmp_path / "a.hwh"))["paths"]
    assert "width, height" in path["needs"][0] and "width=" in path["launch"]
    run_emulated(path["launch"], tmp_path)


def test_raw_video_on_pins_needs_its_sensor_set_up(tmp_path):
    design = Handoff()
    design.video_in("vin", code=12)
    design.vdma("vdma", write=True)
    design.stream("vin.video_out", "vdma.S_AXIS_S2MM", 8)
    (path,) = report_of(design.write(tmp_path / "a.hwh"))["paths"]
    assert len([each for each in path["needs"] if "I2C" in each]) == 1


def test_a_controller_that_serves_two_cores_is_named(tmp_path):
    design = Handoff()
    design.vdma("vdma", read=True, write=True)
    design.video_in("vin")
    design.video_out("vout")
    design.module("vtc", "v_tc:6.2", 0x43C00000, C_DETECT_EN=1, C_GENERATE_EN=1)
    design.timing("vin.vtiming_out", "vtc.vtiming_in")
    design.timing("vtc.vtiming_out", "vout.vtiming_in")
    design.stream("vin.video_out", "vdma.S_AXIS_S2MM")
    design.stream("vdma.M_AXIS_MM2S", "vout.video_in")
    assert kinds_in(design, tmp_path) - {"unconnected-interrupt"} == {"shared-timing"}
    for path in report_of(tmp_path / "a.hwh")["paths"]:
        run_emulated(path["launch"], tmp_path)


def test_the_processors_displayport_is_left_to_its_driver(tmp_path):
    design = Handoff("zynquplus")
    design.vdma("vdma", read=True)
    design.video_out("vout")
    design.stream("vdma.M_AXIS_MM2S", "vout.video_in")
    design.video("vout.vid_io_out", "ps.dp_live_video_in")
    (path,) = report_of(design.write(tmp_path / "a.hwh"))["paths"]
    assert any("DisplayPort" in each and "kernel driver" in each for each in path["needs"])


def test_branches_that_no_property_tells_apart_are_one_path(tmp_path):
    design = Handoff()
    design.vdma("vdma", read=True)
    design.module("fork", "axis_broadcaster:1.1")
    for name in ["before", "far", "near"]:
        design.module(name, f"example.org:user:{name}:1.0")
    design.stream("vdma.M_AXIS_MM2S", "fork.S_AXIS")
    design.stream("fork.M00_AXIS", "before.s_axis")
    design.stream("before.m_axis", "far.s_axis")
    design.stream("fork.M01_AXIS", "near.s_axis")
    (path,) = report_of(design.write(tmp_path / "a.hwh"))["paths"]
    assert path["chain"] == ["vdma", "fork", "near"]
    assert any("branches off to far." in each for each in path["needs"])


def test_a_microblaze_alone_has_the_addresses_memory_and_interrupts(tmp_path):
    design = hdmi(interrupts=False, reach=(0x80000000, 0x9FFFFFFF, "mig", "memaddr"))
    design.modules["ps"].attrib.update(MODTYPE="microblaze", VLNV="xilinx.com:ip:microblaze:11.0")
    design.module("intc", "axi_intc:4.1")
    design.wire("vdma.s2mm_introut", "intc.intr")
    design.wire("intc.irq", "ps.Interrupt")
    report = report_of(design.write(tmp_path / "a.hwh"))
    (vdma,) = [each for each in report["cores"] if "dma" in each]
    assert vdma["address"] == 0x43000000
    assert vdma["dma"]["write"] == {"interrupt": {"controller": "intc", "number": 0},
                                    "reaches": [[0x80000000, 0x9FFFFFFF]]}


def test_an_empty_file_and_a_design_without_video_are_explained(tmp_path):
    (tmp_path / "a.xsa").touch()
    assert "is empty" in refusal_of("design", tmp_path / "a.xsa")
    text = output_of("design", Handoff().write(tmp_path / "a.hwh"))
    assert "counts as video" in text and "No mistakes" not in text


@pytest.fixture(name="hostile")
def hostile_handoff(tmp_path):
    return hdmi(HOSTILE).write(tmp_path / "it's \"$(touch owned)\" ! \\.hwh")


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} was not found")


def test_names_stay_text_in_a_launch_line(hostile, tmp_path):
    for path in json_of("design", hostile)["paths"]:
        assert path["core"] == HOSTILE
        run_emulated(path["launch"], tmp_path)
    assert not (tmp_path / "owned").exists()


def test_the_board_file_reads_back(hostile, tmp_path):
    text = output_of("design", hostile, "--toml")
    assert tomllib.loads(text) == {"version": 1, "from": str(hostile),
                                   "memory": {"u-dma-buf": "udmabuf0"}}
    (tmp_path / "b.toml").write_text(text)
    assert json_of("design", tmp_path / "b.toml")["cores"] == json_of("design", hostile)["cores"]
    assert output_of("design", tmp_path / "b.toml", "--toml") == text


def test_a_line_break_in_a_name_starts_no_line(tmp_path):
    path = hdmi("a\nowned = 1\n", reach=(0x10000000, 0x1FFFFFFF)).write(tmp_path / "a.hwh")
    for form in [[], ["--toml"], ["--dts"], ["--dot"]]:
        assert "\nowned" not in output_of("design", path, *form)


def test_names_stay_text_in_a_graph(hostile):
    picture = run(tool("dot"), "-Tsvg", input=output_of("design", hostile, "--dot"))
    texts = [each.text for each in fromstring(picture.stdout).iterfind(".//{*}text")]
    assert HOSTILE in texts and picture.stdout.count('class="edge"') == 6


@pytest.mark.parametrize("family, reg, first", [
    ("zynq", "0x43000000 0x10000", 29), ("zynquplus", "0x00 0x43000000 0x00 0x10000", 89)])
def test_the_overlay_has_a_node_for_each_channel(family, reg, first, tmp_path):
    source = output_of("design", hdmi(HOSTILE, family=family).write(tmp_path / "a.hwh"), "--dts")
    compiled = run(tool("dtc"), "-@", "-o", tmp_path / "a.dtbo", input=source)
    assert compiled.returncode == 0, compiled.stderr
    tree = run("dtc", "-I", "dtb", "-O", "dts", tmp_path / "a.dtbo").stdout
    for channel, number in [("read", first), ("write", first + 1)]:
        node = re.search(rf"-{channel}@43000000 {{(.*?)}}", tree, re.DOTALL)[1]
        assert f"reg = <{reg}>" in node and f"interrupts = <0x00 0x{number:x} 0x04>" in node
    assert tree.count('"generic-uio"') == 4


REAL_MISTAKES = {
    "kv260-ais.hwh": {"pixels-lost"},
    "tpg-demo.xsa": {"top-bits-lost", "wrong-component"},
    "hdmi-out-dma.xsa": {"no-memory", "pixel-clock"},
    "taylor-sobel.hdf": {"component-order"},
    "ensc452.xsa": {"limited-reach"},
    "edge-pynq.hwh": {"unconnected-channel"},
    "conv2d.hwh": {"status-stream-open"},
} | {name: set() for name in [
    "ps-sobel-hdmi.xsa", "pynq-resizer.hwh", "pynq-z2-base.hwh", "xup-ov5640.hwh",
    "zcu104-base.hwh", "zybo-hdmi-out.hdf", "zyboz7-hdmi.xsa", "zyboz7-linux.hdf",
    "zyboz7-pcam.xsa", "zynqmp-isp.hwh"]}


@pytest.mark.parametrize("name", REAL_MISTAKES)
def test_a_real_design_has_its_known_mistakes_and_no_others(name):
    findings = report_of(real_design(name))["findings"]
    unreset = [each["core"] for each in findings if each["kind"] == "no-reset"]
    assert len(unreset) == len(set(unreset))
    kinds = {each["kind"] for each in findings}
    assert kinds - {"unconnected-interrupt", "no-reset", "arguments-unset"} == REAL_MISTAKES[name]
