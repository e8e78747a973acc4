"""The pixel cores in pipelines, from board files and from hand-offs."""

import pytest

from command_line import output_of
from gst_launch import launch, launch_cleanly
from handoffs import Handoff

BARS = [(255, 255, 255), (255, 255, 0), (0, 255, 255), (0, 255, 0), (255, 0, 255), (255, 0, 0),
        (0, 0, 255), (0, 0, 0)]
SIZE = "width=64,height=32"


def board_of(folder, *tables):
    path = folder / "board.toml"
    path.write_text("\n".join(["version = 1", *tables]))
    return path


def centres(board, pixels="RGB", size=3, source="axistreamsrc"):
    """The middle of each bar, on the fourth line of the second frame."""
    raw = board.with_suffix(".raw")
    launch_cleanly(f"{source} backend=emulation board={board} num-buffers=2 ! "
                   f"video/x-raw,format={pixels},{SIZE} ! filesink location={raw}")
    line = raw.read_bytes()[35 * 64 * size:]
    return [tuple(line[x * size:(x + 1) * size]) for x in range(4, 64, 8)]


def pynq_capture(folder, converter="", dma=""):
    return board_of(
        folder,
        "video-in.c = {stream-format='rgb', component-order='bgr', feeds='color-convert.m'}",
        f"color-convert.m = {{feeds='pixel-pack.p' {converter}}}", "pixel-pack.p.feeds = 'vdma.v'",
        f"vdma.v.write = {{{dma}}}")


@pytest.mark.parametrize("phase", ["rggb", "grbg", "gbrg", "bggr"])
@pytest.mark.parametrize("source, first", [("axistreamsrc", "video-in.c = {"),
                                           ("tpgsrc", "tpg.t = {version=6,")])
def test_bars_come_out_of_a_demosaic_in_each_phase(tmp_path, source, first, phase):
    board = board_of(tmp_path, first + "stream-format='mono', feeds='demosaic.d'}",
                     f"demosaic.d = {{bayer-phase='{phase}', feeds='gamma.g'}}",
                     "gamma.g.feeds = 'vdma.v'", "[vdma.v.write]")
    assert centres(board, source=source) == BARS


def test_the_dmas_stream_chooses_the_packers_mode(tmp_path):
    assert centres(pynq_capture(tmp_path)) == BARS
    with_alpha = pynq_capture(tmp_path, dma="stream-format='rgba'")
    assert centres(with_alpha, "RGBA", 4) == [(*bar, 255) for bar in BARS]
    grey = pynq_capture(tmp_path, ", stream-format='mono'", "stream-format='mono'")
    assert [y for y, in centres(grey, "GRAY8", 1)] == pytest.approx(
        [0.299 * r + 0.587 * g + 0.114 * b for r, g, b in BARS], abs=1.5)


def test_the_matrix_before_a_packer_is_that_of_the_caps(tmp_path):
    board = pynq_capture(tmp_path, ", stream-format='yuv444'", "stream-format='yuv422'")
    assert [y for y, _ in centres(board, "YUY2,colorimetry=bt709", 2)] == pytest.approx(
        [235, 219, 188, 173, 78, 63, 32, 16], abs=1)


def test_a_width_that_the_packer_cannot_take_is_an_error(tmp_path):
    board = pynq_capture(tmp_path, dma="realignment=true")
    result = launch(f"axistreamsrc backend=emulation board={board} num-buffers=1 "
                    "! video/x-raw,width=66,height=32 ! fakesink")
    assert result.returncode != 0 and "multiple of 4" in result.stderr


def test_a_camera_runs_from_its_hand_off(tmp_path):
    built = {"MAX_COLS": 640, "MAX_ROWS": 480, "MAX_DATA_WIDTH": 8}
    design = Handoff()
    design.video_in("sensor", code=12)
    design.module("colour", "v_demosaic:1.1", 0x43C00000, SAMPLES_PER_CLOCK=1, **built)
    design.module("curve", "v_gamma_lut:1.1", 0x43C10000, SAMPLES_PER_CLOCK=1, **built)
    design.module("matrix", "v_proc_ss:2.3", 0x43C20000, C_TOPOLOGY=3, C_SAMPLES_PER_CLK=1,
                  **{"C_" + name: value for name, value in built.items()})
    design.module("words", "xilinx.com:hls:pixel_pack:1.0", 0x43C30000, {"mode": 16, "alpha_V": 24})
    design.vdma("dma", write=True)
    design.stream("sensor.video_out", "colour.s_axis_video", 8)
    design.stream("colour.m_axis_video", "curve.s_axis_video")
    design.stream("curve.m_axis_video", "matrix.s_axis")
    design.stream("matrix.m_axis", "words.stream_in_24")
    design.stream("words.stream_out_32", "dma.S_AXIS_S2MM", 32)
    path = design.write(tmp_path / "camera.hwh")
    assert centres(path) == BARS
    result = launch(f"axistreamsrc backend=emulation board={path} num-buffers=1 ! "
                    "video/x-raw,width=800,height=32 ! fakesink")
    assert result.returncode != 0 and "at most 640x480" in result.stderr


@pytest.mark.parametrize("core, register, value, meaning", [
    ("demosaic", "bayer_phase", 1, "grbg"), ("pixel-pack", "mode", 4, "4:2:2"),
    ("pixel-unpack", "mode", 2, "first component"), ("color-convert", "c2_c2", 256, "0x30"),
    ("gamma", "lut_1", 0, "0x1000"), ("csc", "k23", 4096, "0x78")])
def test_decode_knows_their_registers(core, register, value, meaning):
    assert meaning in output_of("decode", core, register, value)
