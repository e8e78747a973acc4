"""A display's pixel clock, and what synthesis fixed of timing controllers and TPGs."""

import re

import pytest

from command_line import output_of
from gst_launch import launch, launch_cleanly
from handoffs import Handoff, real_design

DISPLAY = """version = 1
vdma.v.read = { stream-format = 'rgb', feeds = 'video-out.o' }
vtc.g.feeds = 'video-out.o'
"""
# 64x64 in 80x70, at 500 Hz.
SMALL = "2.8 64 68 72 80 64 66 68 70"


@pytest.fixture
def board(tmp_path):
    def write(text):
        (tmp_path / "board.toml").write_text(text + "\n")
        return f"backend=emulation board={tmp_path / 'board.toml'}"
    return write


def show(board, sink="", caps="", element="fullrastersink"):
    """Whether one frame was shown, and all that was said."""
    result = launch(f"-mv tpgsrc num-buffers=1 ! video/x-raw{caps} ! {element} {board} {sink}")
    return result.returncode == 0, (result.stdout + result.stderr).replace("\\", "")


@pytest.mark.parametrize("element", ["fullrastersink", "vdmasink"])
@pytest.mark.parametrize("core, megahertz", [
    ("[dynclk.c]", "25.185"),  # 100 MHz × 34 / 3 / 9 / 5
    ("[clk-wiz.c]\ndivider = 5", "25.175"),
])
def test_a_generator_is_set_to_the_clock_of_the_mode(board, element, core, megahertz):
    ran, said = show(board(f"{DISPLAY}[video-out.o]\n{core}\nfeeds = 'video-out.o'"),
                     caps=",width=640,height=480,framerate=60/1", element=element)
    assert ran and "WARNING" not in said and "axivideo-fault" not in said
    assert f"has been set to {megahertz} MHz" in said


def test_a_mode_past_a_generators_reach_is_refused(board):
    ran, said = show(board(f"{DISPLAY}[video-out.o]\n[dynclk.c]\nfeeds = 'video-out.o'"),
                     "mode=2160p30")
    assert not ran
    assert "needs a pixel clock of 297.000 MHz, and the design gives 240.000 MHz" in said


def test_a_wizard_with_other_outputs_changes_only_its_divider(board):
    ran, said = show(board(f"{DISPLAY}[video-out.o]\n[clk-wiz.c]\nfeeds = 'video-out.o'\n"
                           "other-outputs = true"), "mode=640x480p60")
    assert ran and "has been set to 25.157 MHz" in said  # 1000 MHz / 39.75


def test_a_fixed_clock_gives_free_caps_its_mode(board):
    ran, said = show(board(f"{DISPLAY}video-out.o.pixel-clock-hz = 40e6"))
    assert ran and "WARNING" not in said
    assert "The mode is 800x600p60" in said and "fixed at 40.000 MHz" in said


@pytest.mark.parametrize("sink, caps", [("mode=640x480p60", ""), ("", ",width=640,height=480")])
def test_a_fixed_clock_refuses_other_modes_and_names_its_own(board, sink, caps):
    ran, said = show(board(f"{DISPLAY}video-out.o.pixel-clock-hz = 74.25e6"), sink, caps)
    assert not ran and re.search("The design allows 720p60, .*1080p30", said)


def test_a_clock_that_is_a_little_off_runs_faster_with_a_warning(board):
    ran, said = show(board(f"{DISPLAY}video-out.o.pixel-clock-hz = 40.4e6"), "mode=800x600p60")
    assert ran and "WARNING" in said
    assert "(1.0% off)" in said and "It runs at 60.92 Hz" in said  # 40.4 MHz / 1056 / 628


def test_a_fixed_clock_and_a_generator_contradict_each_other(board):
    ran, said = show(board(f"{DISPLAY}video-out.o.pixel-clock-hz = 4e7\n"
                           "dynclk.c.feeds = 'video-out.o'"))
    assert not ran and "A clock generator feeds this core" in said


def test_a_built_in_raster_fixes_the_caps_and_the_wire(board, tmp_path):
    fixed = board(f"{DISPLAY}vtc.g.axi4-lite = false\nvtc.g.mode = '{SMALL} -hsync'\n[video-out.o]")
    ran, said = show(fixed, f"location={tmp_path / 'out.axis'} protocol=clocked")
    assert ran and "64x64 in a raster of 80x70" in said
    assert ("front porch 4, sync 4, back porch 8, total 80; sync low"
            in output_of("inspect", tmp_path / "out.axis"))
    for sink, words in [("mode=720p60", "which has no registers"),
                        ("hsync-polarity=high", "cannot be changed")]:
        ran, said = show(fixed, sink)
        assert not ran and words in said


@pytest.mark.parametrize("key, words", [
    ("generator = false", "without a generator"),
    ("axi4-lite = false", "has no other"),
    ("max-clocks = 512", "max-clocks of 512"),
])
def test_a_timing_controller_that_cannot_make_the_raster_is_refused(board, key, words):
    ran, said = show(board(f"{DISPLAY}vtc.g.{key}\n[video-out.o]"))
    assert not ran and words in said


def test_a_raster_may_have_lines_of_fourteen_bits(board):
    wide = "1 64 68 72 12000 2 3 4 5"
    ran, said = show(board(f"{DISPLAY}[video-out.o]"), f'mode="{wide}"')
    assert ran and "12000x5" in said


def frames_of(source, tmp_path, caps=",width=64,height=64"):
    launch_cleanly(f"{source} ! video/x-raw,format=RGB{caps} ! "
                   f"filesink location={tmp_path / 'frames.raw'}", timeout=20)
    return (tmp_path / "frames.raw").read_bytes()


def test_a_detector_without_registers_lets_video_in(board, tmp_path):
    design = board("version = 1\nvideo-in.i = { stream-format = 'rgb', feeds = 'vdma.v' }\n"
                   "vtc.d = { axi4-lite = false, generator = false, feeds = 'video-in.i' }\n"
                   "[vdma.v.write]")
    assert (frames_of(f"axistreamsrc num-buffers=1 {design}", tmp_path)
            == frames_of("tpgsrc num-buffers=1", tmp_path))


def test_a_tpg_before_video_out_passes_the_picture_on(board, tmp_path):
    design = board("version = 1\nvdma.v.read = { stream-format = 'rgb', feeds = 'tpg.t' }\n"
                   "tpg.t = { version = 8, ramps = false, feeds = 'video-out.o' }\n"
                   "vtc.g.feeds = 'video-out.o'\n[video-out.o]")
    source = "tpgsrc num-buffers=2 pattern=zone-plate"
    launch_cleanly(f'{source} ! fullrastersink {design} mode="{SMALL}" '
                   f"location={tmp_path / 'out.axis'}")
    assert (frames_of(f"axistreamsrc location={tmp_path / 'out.axis'}", tmp_path)
            == frames_of(source, tmp_path))


@pytest.mark.parametrize("key, setting", [
    ("ramps", "pattern=vertical-ramp"), ("solid-colors", "pattern=red"),
    ("color-bars", "pattern=tartan"), ("zone-plate", "pattern=zone-plate"),
    ("foreground", "box=true"),
])
def test_what_a_tpg_was_built_without_is_refused_by_name(board, key, setting):
    design = board(f"version = 1\ntpg.t = {{ version = 8, {key} = false, stream-format = 'rgb', "
                   "feeds = 'vdma.v' }\n[vdma.v.write]")
    result = launch(f"tpgsrc num-buffers=1 {setting} {design} ! fakesink")
    assert result.returncode != 0 and f"built without {key}" in result.stderr


def test_a_tpg_without_registers_sends_its_one_picture(board, tmp_path):
    design = board("version = 1\n[vdma.v.write]\n[tpg.t]\nversion = 6\naxi4-lite = false\n"
                   "width = 64\nheight = 64\npattern = 'red'\nstream-format = 'rgb'\n"
                   "feeds = 'vdma.v'")
    assert (frames_of(f"axistreamsrc num-buffers=2 {design}", tmp_path, "")
            == b"\xff\0\0" * 64 * 64 * 2)
    assert launch(f"tpgsrc num-buffers=1 {design} ! fakesink").returncode != 0


@pytest.mark.parametrize("version", [6, 8])
def test_a_pattern_ends_with_the_stream_under_it(board, tmp_path, version):
    stream = tmp_path / "in.axis"
    launch_cleanly("tpgsrc num-buffers=3 ! video/x-raw,format=RGB,width=64,height=64 ! "
                   f"vdmasink location={stream}")
    design = board(f"version = 1\ntpg.t = {{ version = {version}, feeds = 'vdma.v' }}\n"
                   "tpg.first = { version = 6, stream-format = 'rgb', feeds = 'tpg.t' }\n"
                   "[vdma.v.write]")
    assert (frames_of(f"tpgsrc pattern=blue location={stream} {design}", tmp_path)
            == b"\0\0\xff" * 64 * 64 * 3)


@pytest.mark.parametrize("core, words, sentence", [
    ("dynclk", {0x04: 1, 0x08: 0x41, 0x0C: 0x69A, 0x14: 0x20C4}, "× 52 / 7 / 2 / 5"),
    ("clk-wiz", {0x004: 1, 0x200: 0x007D2504, 0x208: 0x0001F402}, "× 37.125 / 4 / 2.5"),
])
def test_a_dump_gives_the_clock(tmp_path, core, words, sentence):
    dump = tmp_path / "dump.txt"
    dump.write_text("".join(f"{0x43C00000 + at:08X}:   {word:08X}\n"
                            for at, word in ({0: 0} | words).items()))
    assert sentence in output_of("decode", core, dump)


def display_handoff(address=0x43C00000, **raster):
    design = Handoff()
    design.vdma("vdma", read=True)
    design.video_out("out")
    design.vtc("vtc", address, **raster)
    design.stream("vdma.M_AXIS_MM2S", "out.video_in")
    design.timing("vtc.vtiming_out", "out.vtiming_in")
    return design


def add_wizard(design):
    design.module("wiz", "clk_wiz:6.0", 0x43C10000, USE_DYN_RECONFIG="true", PRIM_IN_FREQ="100.000",
                  MMCM_DIVCLK_DIVIDE=5, MMCM_CLKFBOUT_MULT_F="37.125",
                  MMCM_CLKOUT0_DIVIDE_F="10.000", NUM_OUT_CLKS=1)


def emulated(design, tmp_path):
    design.write(tmp_path / "design.hwh")
    return f"backend=emulation board={tmp_path / 'design.hwh'}"


def test_a_handoff_gives_a_wizard(tmp_path):
    design = display_handoff()
    add_wizard(design)
    design.wire("wiz.clk_out1", "out.vid_io_out_clk", hz=74_250_000)
    ran, said = show(emulated(design, tmp_path), "mode=800x600p60")
    assert ran and "has been set to 40.000 MHz" in said


def test_a_handoff_gives_a_built_in_raster(tmp_path):
    vga = {"HACTIVE_SIZE": 640, "HSYNC_START": 656, "HSYNC_END": 752, "HFRAME_SIZE": 800,
           "VACTIVE_SIZE": 480, "F0_VSYNC_VSTART": 489, "F0_VSYNC_VEND": 491, "F0_VFRAME_SIZE": 525}
    design = display_handoff(None, **{f"C_GEN_{name}": value for name, value in vga.items()})
    ran, said = show(emulated(design, tmp_path))
    assert ran and "The mode is 640x480p60" in said


@pytest.mark.parametrize("name, sink, words", [
    ("zybo-hdmi-out.hdf", "mode=720p60", "has been set to 74.286 MHz"),
    ("hdmi-out-dma.xsa", "", "address editor"),
    ("zyboz7-pcam.xsa", "", "in its key divider"),
])
def test_real_designs(name, sink, words):
    assert words in show(f"backend=emulation board={real_design(name)}", sink)[1]
