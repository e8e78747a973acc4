"""AXI4 masters in a simulation: the memory behind them, and frames that go through it."""

import random
import struct
from pathlib import Path

import pytest

from qa import check, in_scratch_directory, launch, raw, video  # noqa: F401

RTL = Path(__file__).parent / "rtl"
WORDS, LINES, FRAMES = 8, 4, 3
STREAM, MEMORY, COUNT = 0, 1, 2
FROM, TO = 0x1000_0000, 0x2000_0000


def mover(source, target, **ports):
    values = {"source": source, "target": target, "words": WORDS, "lines": LINES,
              "stride": 4 * WORDS, "from": FROM, "to": TO} | ports
    return f"rtl={RTL}/mover.v ports=" + ",".join(f"{k}={v}" for k, v in values.items())


def places(source, target, stride=""):
    return ((f" memory-in={FROM:#x}{stride}" if source == MEMORY else "") +
            (f" memory-out={TO:#x}{stride}" if target == MEMORY else ""))


def noise(frame_bytes=4 * WORDS * LINES):
    Path("in.raw").write_bytes(random.Random(1).randbytes(FRAMES * frame_bytes))
    return Path("in.raw").read_bytes()


def through(properties, pixels="rgba", width=WORDS, height=LINES):
    return (f"{raw('in.raw', pixels, width, height)} ! axistreamfilter {properties} ! "
            f"video/x-raw,format={pixels.upper()}")


def output_of(line):
    result = launch(f"{line} ! filesink location=out.raw")
    assert result.returncode == 0 and "WARNING" not in result.stdout, result.stdout
    return Path("out.raw").read_bytes()


def failure_of(line):
    result = launch(f"{line} ! fakesink")
    assert result.returncode not in (0, -11, -6), result.stdout
    return result.stdout


def bursts_in(line):
    faults = check(line)["faults"]
    return [fault for fault in faults if fault["kind"] == "illegal-burst"]


@pytest.mark.parametrize("stall", [0, 0.4])
@pytest.mark.parametrize("stride, text", [(4 * WORDS, ""), (256, ":256")])
def test_each_frame_goes_from_memory_to_memory_once(stall, stride, text):
    data = noise()
    assert output_of(through(mover(MEMORY, MEMORY, stride=stride) + places(MEMORY, MEMORY, text) +
                             f" stall={stall}")) == data


@pytest.mark.parametrize("source, target", [(STREAM, MEMORY), (MEMORY, STREAM)])
def test_a_stream_has_the_order_of_its_memory_unless_it_is_given_one(source, target):
    data = noise()
    core = mover(source, target) + places(source, target)
    assert output_of(through(core)) == output_of(through(core, "bgra")) == data
    assert output_of(through(core, "bgrx").replace("BGRX", "BGRx")) == (
        bytes(255 if at % 4 == 3 else byte for at, byte in enumerate(data)))
    assert output_of(through(core + " component-order=bgra")) == (
        bytes(data[at if at % 2 else at ^ 2] for at in range(len(data))))


@pytest.mark.parametrize("source, target", [(STREAM, MEMORY), (MEMORY, STREAM), (MEMORY, MEMORY)])
def test_a_cross_check_passes_a_right_master(source, target):
    data = noise()
    core = mover(source, target) + places(source, target)
    assert output_of(through(core + " cross-check=true")) == data


def test_a_cross_check_stalls_the_memory():
    noise()
    line = through(mover(MEMORY, MEMORY, bug=6) + places(MEMORY, MEMORY) + " cross-check=true")
    report = check(line)
    assert report["counts"].keys() == {"timing-dependent"}
    assert "before WREADY" in report["faults"][0]["message"]


def test_gaps_are_refused_without_a_stream_input():
    noise()
    assert "is memory-in" in failure_of(
        through(mover(MEMORY, STREAM) + places(MEMORY, STREAM) + " frame-gap=9"))


def test_silence_at_memory_out_is_not_blamed_on_tvalid():
    text = failure_of(f"axistreamsrc {mover(COUNT, STREAM)} memory-out={TO:#x} timeout-ms=300 ! "
                      f"{video('RGBA', WORDS, LINES)}")
    assert "no whole frame is written there" in text and "TVALID" not in text


def test_planes_follow_each_other():
    data = noise(32 * 4 * 3 // 2)
    assert output_of(through(mover(MEMORY, MEMORY, lines=6, stride=64) +
                             places(MEMORY, MEMORY, ":64"), "nv12", 32, 4)) == data


def test_a_design_may_read_a_frame_twice():
    data = noise()
    assert output_of(through(mover(MEMORY, MEMORY, twice=1) + places(MEMORY, MEMORY))) == data


def test_a_design_may_read_only_part_of_a_frame():
    data, size = noise(), 4 * WORDS * LINES
    line = through(mover(MEMORY, MEMORY, lines=2) + places(MEMORY, MEMORY)) + ",height=2"
    assert output_of(line) == b"".join(data[at:at + size // 2] for at in range(0, len(data), size))


def test_a_wrapping_burst_wraps():
    words = [word for word, in struct.iter_unpack("4s", noise())]
    line = through(mover(MEMORY, MEMORY, bug=7) + places(MEMORY, MEMORY))
    assert output_of(line) == b"".join(words[index ^ 2] for index in range(len(words)))


def test_a_generator_draws_in_memory():
    line = f"axistreamsrc num-buffers={FRAMES} {mover(COUNT, MEMORY)}{places(COUNT, MEMORY)}"
    count = FRAMES * WORDS * LINES
    assert output_of(f"{line} ! {video('RGBA', WORDS, LINES)}") == (
        struct.pack(f"<{count}I", *range(count)))
    assert "caps must give the format, width and height" in failure_of(line)


def test_memory_reads_as_zero():
    assert output_of(f"axistreamsrc num-buffers=1 {mover(MEMORY, STREAM)} ! "
                     f"{video('RGBA', WORDS, LINES)}") == bytes(4 * WORDS * LINES)


@pytest.mark.parametrize("properties", ["", "stall=0.3 seed=2", "ports=late=1"])
def test_masters_share_one_memory(properties):
    data = noise(32)
    flipped = b"".join(data[at ^ 0x18:][:8] for at in range(0, len(data), 8))
    assert output_of(through(f"rtl={RTL}/frame_store.v {properties}", "gray8", 8, 4)) == flipped


@pytest.mark.parametrize("bug, words, port", [
    (1, "wider than the bus", "rd_araddr"), (2, "WRAP 2, 4, 8 or 16", "wr_awaddr"),
    (3, "WLAST on beat 3", "wr_awaddr"), (4, "no WLAST", "wr_awaddr"),
    (5, "before ARREADY", "rd_araddr"), (6, "before WREADY", "wr_awaddr"),
    (9, "reserved ARBURST", "rd_araddr"), (10, "WSTRB high", "wr_awaddr")])
def test_an_illegal_burst_is_a_fault(bug, words, port):
    noise()
    first = bursts_in(through(mover(MEMORY, MEMORY, bug=bug) + places(MEMORY, MEMORY) +
                              " stall=0.5"))[0]
    assert words in first["message"] and first["port"] == port
    assert 0 <= first["address"] - (FROM if port == "rd_araddr" else TO) < 4 * WORDS * LINES
    assert f"cycle {first['cycle']}," in first["message"]


def test_a_burst_may_end_at_4_kib_but_not_cross_it():
    noise()
    assert bursts_in(through(mover(STREAM, MEMORY, to=0xff0) + " memory-out=0xff0")) == []
    faults = bursts_in(through(mover(STREAM, MEMORY, to=0xff4) + " memory-out=0xff4"))
    assert faults[0]["address"] == 0xff4 and "4 KiB" in faults[0]["message"]


def test_a_write_outside_the_frame_is_a_fault_with_its_address():
    noise()
    line = through(mover(STREAM, MEMORY) + places(STREAM, MEMORY)) + ",height=3"
    assert {fault["address"] for fault in bursts_in(line)} == {TO + 3 * 4 * WORDS}


def test_the_seed_chooses_the_latency():
    noise()

    def cycle(seed):
        return bursts_in(through(mover(MEMORY, MEMORY, bug=4) + places(MEMORY, MEMORY) +
                                 f" seed={seed}"))[0]["cycle"]

    assert cycle(1) == cycle(1)
    assert len({cycle(seed) for seed in range(1, 5)}) > 1


def test_a_byte_that_is_never_written_is_named():
    noise()
    words = f"4 bytes of the frame at memory-out unwritten, the first at {TO + 6:#x}"
    assert words in failure_of(through(mover(STREAM, MEMORY, bug=8) + places(STREAM, MEMORY)))
    assert words in failure_of(f"axistreamsrc {mover(COUNT, MEMORY, bug=8)}{places(COUNT, MEMORY)} "
                               f"! {video('RGBA', WORDS, LINES)}")


@pytest.mark.parametrize("properties, words", [
    (mover(COUNT, STREAM, words=0) + " memory-in=frame", "ADDRESS:STRIDE"),
    (mover(MEMORY, STREAM) + " memory-in=0:16", "a line of 8 RGBA pixels takes 32 bytes"),
    (mover(MEMORY, STREAM) + " memory-in=0xffffffe0", "only 32 bits"),
    (mover(MEMORY, STREAM) + " memory-in=0x4000", "It last read at 0x100000"),
    (f"rtl={RTL}/histogram.v memory-out=0", "needs an AXI4 master with awaddr")])
def test_a_wrong_place_is_an_error(properties, words):
    noise()
    assert words in failure_of(through(properties))
