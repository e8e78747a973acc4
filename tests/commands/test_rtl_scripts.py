"""`script` and `registers` in a simulation, and `rtl` on a core of a board file."""

import random
from pathlib import Path

import pytest

from handoffs import Handoff
from qa import check, in_scratch_directory, launch, raw, video  # noqa: F401
from qa_application import Application

RTL = Path(__file__).parent / "rtl"
WIDTH, HEIGHT, FRAMES = 16, 4, 4
SIZE = WIDTH * HEIGHT
DATA = random.Random(1).randbytes(FRAMES * SIZE)
PICTURES = [DATA[at:at + SIZE] for at in range(0, len(DATA), SIZE)]
BUSES = pytest.mark.parametrize("bus", ["control", "avs"])


def scripted(steps):
    Path("s.toml").write_text("version = 1\n" + "".join(f"[[step]]\n{each}\n" for each in steps))
    return "script=s.toml"


def through(properties):
    Path("in.raw").write_bytes(DATA)
    return f"{raw('in.raw', 'gray8', WIDTH, HEIGHT)} ! axistreamfilter name=dut {properties}"


def histogram(*steps, properties=""):
    return through(f"rtl={RTL}/histogram.v {scripted(steps)} {properties}")


def counter(*steps, caps=video("GRAY8", 8, 4)):
    return f"axistreamsrc name=dut num-buffers=3 rtl={RTL}/counter.v {scripted(steps)} ! {caps}"


def output_of(line):
    result = launch(f"{line} ! filesink location=out.raw async=false")
    assert result.returncode == 0 and "WARNING" not in result.stdout, result.stdout
    return Path("out.raw").read_bytes()


def failure_of(line):
    result = launch(f"{line} ! fakesink")
    assert result.returncode not in (0, -11, -6), result.stdout
    return result.stdout


def values_in(report):
    assert report["verdict"] == "pass", report
    return [read["value"] for read in report["reads"]]


def counts_of(pixels):
    return [sum(pixel >> 6 == quarter for pixel in pixels) for quarter in range(4)]


def plus(offsets):
    return b"".join(bytes((pixel + offset) % 256 for pixel in picture)
                    for picture, offset in zip(PICTURES, offsets))


def counts_at(bus):
    return f"read = {[f'{bus}.{0x40 + 4 * quarter:#x}' for quarter in range(4)]}"


@BUSES
@pytest.mark.parametrize("properties", ["", "stall=0.4", "back-to-back=true"])
def test_a_histogram_is_read_and_cleared_between_frames(bus, properties):
    report = check(histogram(f"frame = 'each'\n{counts_at(bus)}\npulse = ['clear']",
                             f"frame = 'end'\n{counts_at(bus)}", properties=properties))
    assert values_in(report) == sum(map(counts_of, [b""] + PICTURES), [])
    assert [read["frame"] for read in report["reads"]][::4] == [0, 1, 2, 3, 3]


@BUSES
def test_a_write_comes_exactly_before_its_frame(bus):
    line = histogram(f"frame = 3\nwrite = [['{bus}.0x10', -1]]",
                     f"frame = 1\nwrite = [['{bus}.offset', 'width']]",
                     properties=f"registers={bus}.0x10=7")
    assert output_of(line) == plus([7, WIDTH, WIDTH, -1])


@BUSES
def test_a_table_is_loaded(bus):
    Path("bias.hex").write_text("1 2 3 4")
    line = histogram(f"load = {{at = '{bus}.0x80', file = 'bias.hex'}}")
    assert output_of(line) == bytes((pixel + 1 + (pixel >> 6)) % 256 for pixel in DATA)


def test_ports_are_set_and_read_by_name():
    assert output_of(histogram("frame = 2\nset = {invert = 1}")) == (
        DATA[:2 * SIZE] + bytes(255 - pixel for pixel in DATA[2 * SIZE:]))
    assert values_in(check(histogram("frame = 'each'\nread = ['frames']"))) == [0, 1, 2, 3]


def test_a_missed_expect_is_a_fault():
    [fault] = check(histogram("frame = 'end'\nexpect = [['frames', 5], ['frames', 4]]"))["faults"]
    assert (fault["kind"], fault["frame"], fault["expected"], fault["observed"]) == (
        "unexpected-value", 3, 5, 4)


def lagging_hls():
    """With a line buffer, and one slave."""
    Path("core.f").write_text(f"+define+NO_AVALON\n{RTL}/histogram.v\n")
    return f"HLS=1,LINE={WIDTH}"


def test_the_end_comes_before_black_frames_push_the_rest_out():
    line = through(f"rtl=core.f parameters={lagging_hls()} registers=0=0x81 " +
                   scripted([f"frame = 'end'\n{counts_at('core')}"]))
    report = check(line)
    assert values_in(report) == counts_of(DATA) and report["frames"] == FRAMES


@pytest.mark.parametrize("step, words", [
    ("write = [[0x10, 1]]", "several slaves"),
    ("read = ['control.0x100']", "8 bits"),
    ("read = ['avs.0x41']", "counts words"),
    ("read = ['control.0xfc']", "AXI4-Lite read of 0xfc with an error"),
    ("read = ['control.gain']", "ADDR_gain"),
    ("set = {frames = 1}", "no input"),
    ("set = {invert = 2}", "1 bit"),
    ("pulse = ['s_axis_tvalid']", "driven already")])
def test_a_step_that_cannot_run_is_an_error(step, words):
    assert words in failure_of(histogram(step))


def test_a_generator_stands_still_for_the_steps_between_its_frames():
    steps = ["write = [[0, 'height']]", "frame = 2\nwrite = [[0, 9]]\nwait-ms = 1",
             "frame = 'each'\nread = ['drawn']", "frame = 'end'\nread = ['drawn', 0]"]
    assert output_of(counter(*steps)) == bytes([4] * 64 + [9] * 32)
    assert values_in(check(counter(*steps))) == [0, 1, 2, 3, 9]
    assert "height must come from caps" in failure_of(counter(*steps, caps="video/x-raw"))


def test_registers_change_while_a_generator_plays():
    line = counter().replace("num-buffers=3", "num-buffers=5 registers=0=3")
    with Application(f"{line} ! filesink location=out.raw") as application:
        application.on_buffers("dut", lambda index, _: index == 1 and
                               application["dut"].set_property("registers", "0=8") or None)
        application.set_state("PLAYING")
        application.await_end()
    # Frame 2 had been simulated by then, to make sure that frame 1 was over.
    assert Path("out.raw").read_bytes() == bytes([3] * 96 + [8] * 64)


def test_registers_change_while_a_filter_plays():
    line = through(f"rtl={RTL}/histogram.v registers=control.0x10=1")
    line = line.replace("! axistreamfilter", "! identity name=before ! axistreamfilter")
    with Application(f"{line} ! filesink location=out.raw") as application:
        application.on_buffers("before", lambda index, _: index == 2 and
                               application["dut"].set_property("registers", "avs.0x10=5") or None)
        application.set_state("PLAYING")
        application.await_end()
    assert Path("out.raw").read_bytes() == plus([1, 1, 5, 5])


def board(keys, tables="vdma.v.read = {stream-format = 'mono', feeds = 'custom.mine'}\n"
                       "vdma.v.write = {}\n", feeds="feeds = 'vdma.v'"):
    Path("board.toml").write_text(f"version = 1\n{tables}[custom.mine]\n{feeds}\n{keys}\n")
    return "backend=emulation board=board.toml"


def hls_keys():
    return (f"rtl = 'core.f'\nparameters = '{lagging_hls()}'\nhls = true\n"
            "width-register = 0x18\nheight-register = 0x20\n")


@pytest.mark.parametrize("keys", ["", "stall = 0.3"])
def test_a_core_of_a_board_is_simulated_with_what_its_driver_writes(keys):
    cores = board(hls_keys() + keys) + " registers=mine.0x10=3 "
    assert output_of(through(cores)) == plus([3] * FRAMES)
    report = check(through(cores + scripted(["frame = 1\nread = ['mine.0x18', 'mine.0x20']"])))
    assert values_in(report) == [WIDTH, HEIGHT] and report["warnings"] == []


def test_a_script_steps_a_simulated_core_of_a_board():
    cores = board(hls_keys()) + " " + scripted(["frame = 2\nwrite = [['mine.0x10', 9]]"])
    assert output_of(through(cores)) == plus([0, 0, 9, 9])


def test_a_simulated_core_waits_until_it_is_started():
    assert "mine is not started" in failure_of(
        through(board(hls_keys() + "auto-start = false") + " timeout-ms=300"))


def test_a_core_of_a_hand_off_is_simulated_from_the_board_files_folder():
    design = Handoff()
    design.vdma("dma", read=True, write=True)
    design.module("accel", "xilinx.com:hls:accel:1.0", 0x43C00000,
                  {"CTRL": 0, "GIER": 4, "offset": 0x10, "cols": 0x18, "rows": 0x20})
    design.stream("dma.M_AXIS_MM2S", "accel.src", 8)
    design.stream("accel.dst", "dma.S_AXIS_S2MM", 8)
    Path("boards").mkdir()
    design.write(Path("boards/design.hwh"))
    Path("boards/b.toml").write_text("version = 1\nfrom = 'design.hwh'\n[core.accel]\n"
                                     f"rtl = '../core.f'\nparameters = '{lagging_hls()}'\n")
    assert output_of(through("backend=emulation board=boards/b.toml registers=offset=2")) == (
        plus([2] * FRAMES))


def test_a_simulated_core_between_axi_dmas_gets_packets():
    cores = board(f"rtl = '{RTL}/histogram.v'\nports = 'invert=1'",
                  "axi-dma.d.read = {stream-format = 'mono', feeds = 'custom.mine'}\n"
                  "axi-dma.d.write = {}\n", "feeds = 'axi-dma.d'")
    assert output_of(through(cores)) == bytes(255 - pixel for pixel in DATA)


def test_a_simulated_core_shapes_what_a_sink_sends():
    Path("in.raw").write_bytes(DATA)
    cores = board(hls_keys(), "vdma.v.read = {stream-format = 'mono', feeds = 'custom.mine'}\n", "")
    assert output_of(f"{raw('in.raw', 'gray8', WIDTH, HEIGHT)} ! vdmasink {cores} link=out "
                     "registers=mine.0x10=1 axistreamsrc link=out") == plus([1] * FRAMES)


def test_a_generator_of_a_board_is_simulated():
    cores = board(f"rtl = '{RTL}/counter.v'\ninput = false\nstream-format = 'mono'\n"
                  "address = 0x40000000", "vdma.v.write = {}\n")
    assert output_of(f"axistreamsrc num-buffers=3 {cores} registers=mine.0=6 ! "
                     f"{video('GRAY8', 8, 4)}") == bytes([6] * 96)


@pytest.mark.parametrize("keys, words", [
    ("top = 'a'", "Set rtl"), ("rtl = 'missing.v'", "missing.v"),
    (f"rtl = '{RTL}/mover.v'", "32 bits of TDATA on its input")])
def test_rtl_that_does_not_suit_its_board_is_an_error(keys, words):
    assert words in failure_of(through(board(keys)))


def test_a_board_does_not_look_for_the_rtl():
    text = failure_of(through(board("rtl = 'missing.v'").replace("emulation", "uio")))
    assert "uio" in text.lower() and "missing.v" not in text


def test_a_generator_runs_its_end_when_downstream_ends_the_run():
    line = counter("frame = 'end'\nexpect = [[0, 7]]").replace("num-buffers=3", "")
    assert "expects 0x7" in launch(f"{line} ! fakesink num-buffers=3").stdout


def test_a_filter_runs_its_end_when_downstream_ends_the_run():
    steps = scripted(["frame = 'end'\nexpect = [['control.0x10', 7]]"])
    assert "expects 0x7" in launch(f"tpgsrc backend=emulation ! {video('GRAY8', 64, 64)} ! "
                                   f"axistreamfilter rtl={RTL}/histogram.v {steps} ! "
                                   "fakesink num-buffers=3").stdout


def test_a_cross_check_follows_the_script():
    line = histogram("frame = 2\nwrite = [['control.0x10', 5]]", "frame = 3\nset = {invert = 0}",
                     f"frame = 'end'\n{counts_at('control')}", properties="cross-check=true")
    assert output_of(line) == plus([0, 0, 5, 5])
    assert values_in(check(line)) == counts_of(DATA)
    line = counter("frame = 1\nwrite = [[0, 6]]").replace("name=dut", "cross-check=true")
    assert output_of(line) == bytes(32) + bytes([6] * 64)


def test_a_report_names_the_simulated_core_of_a_board():
    report = check(through(board(f"rtl = '{RTL}/histogram.v'")))
    assert [each["top"] for each in report["simulations"]] == ["histogram"]
