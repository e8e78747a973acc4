"""Several clocks, gaps, stalls of one side and further inputs of simulated RTL."""

import random
import re

import gi
import pytest

from gst_launch import SOURCE_DIR, launch, launch_cleanly

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

WIDTH, HEIGHT, FRAMES = 32, 16, 4
PIXELS = WIDTH * HEIGHT
ADDER = f"rtl={SOURCE_DIR}/tests/filter/rtl/adder.v"
CROSSING = f"rtl={SOURCE_DIR}/tests/filter/rtl/crossing.v"
GREY = f"video/x-raw,format=GRAY8,width={WIDTH},height={HEIGHT}"


class Clip:
    """Frames of noise, and the elements that play them."""

    def __init__(self, folder, seed, frames=FRAMES):
        self.data = random.Random(seed).randbytes(frames * PIXELS)
        path = folder / f"in{seed}.raw"
        path.write_bytes(self.data)
        self.source = (f"filesrc location={path} ! "
                       f"rawvideoparse format=gray8 width={WIDTH} height={HEIGHT}")


def added(first, second):
    return bytes((a + b) % 256 for a, b in zip(first, second, strict=True))


def frames_of(pipeline):
    """Plays it to its end, and returns what reached the appsink `out`."""
    pipeline.set_state(Gst.State.PLAYING)
    data = b""
    while sample := pipeline.get_by_name("out").emit("try-pull-sample", 200 * Gst.SECOND):
        data += sample.get_buffer().extract_dup(0, PIXELS)
    return data


def build(line):
    Gst.init(None)
    return Gst.parse_launch(line)


def simulate(clip, properties, branch=""):
    """The output, and the cycles of the slowest frame."""
    pipeline = build(f"{clip.source} ! axistreamfilter name=f {properties} ! "
                     f"appsink name=out sync=false {branch}")
    try:
        data = frames_of(pipeline)
        assert pipeline.get_bus().pop_filtered(
            Gst.MessageType.ERROR | Gst.MessageType.WARNING) is None
        return data, pipeline.get_by_name("f").get_property("stats").get_value("cycles-per-frame")
    finally:
        pipeline.set_state(Gst.State.NULL)


def error_of(clip, properties, branch=""):
    result = launch(f"{clip.source} ! axistreamfilter name=f {properties} ! fakesink {branch}")
    assert result.returncode != 0
    return result.stderr


@pytest.fixture(name="clip")
def clip_fixture(tmp_path):
    return Clip(tmp_path, 1)


@pytest.mark.parametrize("input_mhz, output_mhz", [(50, 200), (74.25, 148.5), (100, 37), (27, 61)])
def test_the_slower_clock_sets_the_pace_in_cycles_of_the_output(clip, input_mhz, output_mhz):
    data, cycles = simulate(
        clip, f"{CROSSING} clocks=s_axis_aclk={input_mhz}MHz,pclk={output_mhz}MHz,m_axis=pclk")
    assert data == clip.data
    assert cycles == pytest.approx(PIXELS * max(1, output_mhz / input_mhz), rel=0.02)


def test_the_reset_lasts_for_the_slowest_clock(clip):
    clocks = "clocks=ref_clk=1MHz,pclk=74.25MHz,m_axis=pclk"
    assert simulate(clip, f"{CROSSING} {clocks} stall=0.3")[0] == clip.data


@pytest.mark.parametrize("clocks, words", [
    ("pclk=74.25MHz", ["which clock 'm_axis", "'s_axis_aclk', 'pclk', 'ref_clk'", "m_axis_tdata="]),
    ("aclk=100MHz", ["'aclk', which is no clock", "'pclk'"]),
    ("pclk=1MHz,video=pclk", ["'video'", "no port"]),
    ("pclk=3furlongs", ["takes a frequency"]),
    ("pclk=1MHz,pclk=2MHz", ["'pclk' twice"]),
])
def test_bad_clocks_are_named(clip, clocks, words):
    error = error_of(clip, f"{CROSSING} clocks={clocks}")
    assert all(word in error for word in words), error


def test_gaps_are_as_long_as_they_are_asked_to_be(clip):
    alone = f"{ADDER} signals=tdata=a_tdata ports=alone=1,rest=5 back-to-back=true"
    assert simulate(clip, f"{alone} line-gap=5 frame-gap=100") == (
        clip.data, PIXELS + 5 * HEIGHT + 100)


@pytest.mark.parametrize("gap, is_suggested", [(0, True), (4, False)])
def test_lost_lines_suggest_a_line_gap_where_there_is_none(clip, gap, is_suggested):
    error = error_of(clip, f"{ADDER} signals=tdata=a_tdata ports=alone=1,rest=5 line-gap={gap} "
                           "on-fault=error")
    assert "sof-early" in error
    assert ("set line-gap" in error) == is_suggested


@pytest.mark.parametrize("stalls, chance", [
    ("stall-input=0.5", 0.5), ("stall-output=0.75", 0.75),
    ("stall=0.9 stall-input=0 stall-output=0", 0)])
def test_each_side_stalls_by_its_own_chance(clip, stalls, chance):
    data, cycles = simulate(clip, f"{ADDER} signals=tdata=a_tdata ports=alone=1 {stalls}")
    assert data == clip.data
    assert cycles == pytest.approx(PIXELS / (1 - chance), rel=0.15)


def test_further_inputs_do_not_depend_on_the_hosts_timing(clip, tmp_path):
    other = Clip(tmp_path, 2, frames=FRAMES + 9)
    runs = [simulate(clip, f"{ADDER} stall=0.3 line-gap=2", f"{other.source} ! {delay} ! f.sink_1")
            for delay in ("queue", "identity sleep-time=30000")]
    assert runs[0] == runs[1]
    assert runs[0][0] == added(clip.data, other.data[:len(clip.data)])


def test_a_further_input_that_has_ended_repeats_its_last_frame(clip, tmp_path):
    other = Clip(tmp_path, 2, frames=2)
    data, _ = simulate(clip, ADDER, f"{other.source} ! f.sink_1")
    assert data == added(clip.data, other.data + 2 * other.data[PIXELS:])


def test_signals_chooses_the_stream_of_a_pad(clip, tmp_path):
    other = Clip(tmp_path, 2)
    result = launch_cleanly(
        f"-m {clip.source} ! axistreamfilter name=f {ADDER} signals=sink_1.tdata=a_tdata ! "
        f"fakesink {other.source} ! f.sink_1")
    assert re.search(r"input 'b'.*further input 'a' on sink_1", result.stdout.replace("\\", ""))


def test_a_further_pad_is_offered_what_fills_its_port(clip):
    black = f"videotestsrc pattern=black ! video/x-raw,width={WIDTH},height={HEIGHT}"
    data, _ = simulate(clip, ADDER, f"{black} ! f.sink_1")
    assert len({(out - own) % 256 for out, own in zip(data, clip.data, strict=True)}) == 1


def test_a_seek_starts_every_pad_again(clip, tmp_path):
    other = Clip(tmp_path, 2)
    pipeline = build(f"{clip.source} ! axistreamfilter name=f {ADDER} ! appsink name=out "
                     f"sync=false {other.source} ! f.sink_1")
    try:
        pipeline.set_state(Gst.State.PAUSED)
        pipeline.get_state(200 * Gst.SECOND)
        for _ in range(3):
            assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)
            assert frames_of(pipeline) == added(clip.data, other.data)
    finally:
        pipeline.set_state(Gst.State.NULL)


@pytest.mark.parametrize("properties, branch, words", [
    (ADDER, "", "'b' for the pad sink_1"),
    (f"{ADDER} signals=tdata=a_tdata timeout-ms=300", "",
     "The input 'b' gets no video: link the pad sink_1"),
    (ADDER, f"videotestsrc num-buffers=0 ! {GREY} ! f.sink_1", "sink_1 ended without a frame"),
    (ADDER, f"videotestsrc ! {GREY} ! f.sink_2", "no input stream for the pad sink_2"),
    (ADDER, "videotestsrc ! video/x-raw,format=RGB ! f.sink_1", "On the pad sink_1"),
    ("backend=emulation", f"videotestsrc ! {GREY} ! f.sink_1", "sink_1 needs rtl"),
])
def test_an_input_without_fitting_video_is_named(clip, properties, branch, words):
    assert words in error_of(clip, properties, branch)


def test_a_further_input_that_takes_nothing_is_a_fault(tmp_path):
    assert "does not take the video of sink_1" in error_of(
        Clip(tmp_path, 1, frames=12), f"{ADDER} ports=alone=1 on-fault=error",
        f"videotestsrc ! {GREY} ! f.sink_1")


def test_the_monitor_and_the_judge_of_captures_agree_on_the_same_cycles(clip, tmp_path):
    def judged(line):
        result = launch(f"-m {line} ! {GREY} ! filesink location={tmp_path}/out.raw")
        assert result.returncode == 0, result.stderr
        changes = re.findall(r"TDATA changed from (\w+) to (\w+)", result.stdout.replace("\\", ""))
        return changes, (tmp_path / "out.raw").read_bytes()

    simulated = judged(f"{clip.source} ! axistreamfilter stall=0.005 waves={tmp_path}/run.vcd "
                       f"rtl={SOURCE_DIR}/examples/rtl/buggy_invert.v")
    captured = judged(f"axistreamsrc location={tmp_path}/run.vcd stream=m_axis")
    assert simulated[0]
    assert len(simulated[1]) == len(clip.data)
    assert simulated == captured


def test_a_cross_check_has_the_same_clocks_and_further_inputs(clip, tmp_path):
    clocks = "clocks=s_axis_aclk=50MHz,pclk=74.25MHz,m_axis=pclk"
    assert simulate(clip, f"{CROSSING} {clocks} cross-check=true")[0] == clip.data
    other = Clip(tmp_path, 2)
    data, _ = simulate(clip, f"{ADDER} cross-check=true", f"{other.source} ! f.sink_1")
    assert data == added(clip.data, other.data)
