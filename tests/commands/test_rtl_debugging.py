"""From a wrong pixel to its cycle and its waves; cross-check; initial; the figures."""

import re
from pathlib import Path

import pytest

from qa import SOURCE, check, in_scratch_directory, launch, moving, must_launch  # noqa: F401
from qa import read_report, video

WIDTH, HEIGHT = 160, 16
FRAME = WIDTH * HEIGHT
PIXEL, EOL, NO_SOF, FATAL, HANG_IN_STALL, UNRESET, NEEDS_GAP, SOF, NO_EOL = range(1, 10)
EXAMPLES = SOURCE / "examples/rtl"


def spoiled(harm, beat, properties="", frames=4):
    return (f"{moving(frames)} ! axistreamfilter name=ip "
            f"rtl={SOURCE}/tests/commands/rtl/spoil.v ports=harm={harm},at={beat} {properties}")


def reference(frames=4):
    must_launch(f"{moving(frames)} ! filesink location=right.rgb")
    return "reference=right.rgb"


def faults_and_cycle(upstream, properties=""):
    """With the cycle in which the design itself says that it passed the chosen beat."""
    result = launch(f"{upstream} ! framecheck report=report.json {properties} ! fakesink")
    return read_report()["faults"], int(re.search(r"beat at (\d+)", result.stdout)[1])


def cycles_in(path):
    """The signals before each rising edge of a VCD, by the number that its time gives."""
    header, body = Path(path).read_text().split("$enddefinitions $end")
    names = {}
    for code, name in re.findall(r"\$var \w+ +\d+ (\S+) (\w+)", header):
        names.setdefault(code, []).append(name)
    scale = {"1ps": 1000, "1ns": 1}[re.search(r"\$timescale\s+(\w+)", header)[1]]
    cycles, values = {}, {}
    for line in body.split("\n"):
        if line.startswith("#"):
            if int(line[1:]) % (10 * scale) == 5 * scale and values:
                cycles[int(line[1:]) // (10 * scale)] = dict(values)
        elif line:
            value, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
            values.update(dict.fromkeys(names[code], int(value, 2)))
    return cycles


@pytest.mark.parametrize("timing", ["", "stall=0.4 seed=3", "stall=0.99", "back-to-back=true"])
def test_a_wrong_pixel_has_the_cycle_in_which_it_came_out(timing):
    faults, cycle = faults_and_cycle(
        spoiled(PIXEL, FRAME + 7 * WIDTH + 80, timing) + " ! queue", reference())
    assert [(f["kind"], f["frame"], f["line"], f["pixel"], f["cycle"]) for f in faults] == [
        ("pixels-differ", 1, 7, 80, cycle)]
    assert f"cycle {cycle}." in faults[0]["message"]


def test_an_avalon_pixel_has_its_cycle():
    # A control packet of four beats and a header lead each frame.
    beat = (5 + FRAME) + 5 + 7 * WIDTH + 80
    faults, cycle = faults_and_cycle(spoiled(PIXEL, beat, "protocol=avalon-st stall=0.3"),
                                     reference())
    assert [(f["frame"], f["line"], f["pixel"], f["cycle"]) for f in faults] == [(1, 7, 80, cycle)]


def spoiled_raster(beat, ports=""):
    return (f"{moving(4)} ! axistreamfilter rtl={SOURCE}/tests/commands/rtl/spoil_clocked.v "
            f"ports=at={beat}{ports}")


@pytest.mark.parametrize("frame", [0, 3])
def test_a_clocked_pixel_has_its_cycle(frame):
    faults, cycle = faults_and_cycle(
        spoiled_raster(frame * FRAME + 7 * WIDTH + 80), reference())
    assert [(f["frame"], f["line"], f["pixel"], f["cycle"]) for f in faults] == [
        (frame, 7, 80, cycle)]


def test_the_faults_of_a_raster_have_their_cycles():
    faults, cycle = faults_and_cycle(spoiled_raster(FRAME + 8 * WIDTH - 1, ",jitter=1"))
    assert faults and all(cycle - 1 <= f["cycle"] < cycle + 2 * WIDTH for f in faults), faults


def test_a_generator_has_windows_and_figures():
    report = check(f"axistreamsrc num-buffers=3 rtl={SOURCE}/tests/commands/rtl/vga_card.v "
                   "signals=reset=~rst waves=w.vcd waves-at=2:100")
    assert (report["verdict"], report["simulations"][0]["top"]) == ("pass", "vga_card")
    assert 2600 < len(cycles_in("w.vcd")) < 6000


def test_a_pixel_that_has_been_moved_gets_no_cycle():
    flipped = " ! videoflip method=vertical-flip"
    must_launch(f"{moving(4)}{flipped} ! filesink location=right.rgb")
    [fault] = check(spoiled(PIXEL, 100) + flipped, "reference=right.rgb")["faults"]
    assert "cycle" not in fault


@pytest.mark.parametrize("harm, beat, kind", [
    (EOL, FRAME + 3 * WIDTH + 50, "eol-early"), (NO_EOL, FRAME + 3 * WIDTH - 1, "eol-late"),
    (NO_SOF, 2 * FRAME, "no-sof"), (SOF, FRAME + 5 * WIDTH, "sof-early")])
def test_a_framing_fault_has_the_cycle_of_its_beat(harm, beat, kind):
    faults, cycle = faults_and_cycle(spoiled(harm, beat, "stall=0.3"))
    assert next(f for f in faults if f["kind"] == kind)["cycle"] == cycle


def test_a_handshake_fault_has_its_cycle():
    report = check(f"{moving(1, 'GRAY8')} ! axistreamfilter rtl={EXAMPLES}/buggy_invert.v "
                   "stall=0.3")
    fault = report["faults"][0]
    assert fault["kind"] == "handshake"
    assert f"at cycle {fault['cycle']}, while" in fault["message"]


def test_the_window_at_a_checkers_fault_is_that_part_of_the_whole_waves():
    beat = 2 * FRAME + 7 * WIDTH + 80
    must_launch(spoiled(PIXEL, beat, "stall=0.3 waves=all.vcd") + " ! fakesink")
    [fault] = check(spoiled(PIXEL, beat, "stall=0.3 waves=w.vcd waves-at=first-fault") + " ! queue",
                    reference())["faults"]
    window, whole = cycles_in("w.vcd"), cycles_in("all.vcd")
    assert (min(window), max(window)) == (fault["cycle"] - 1000, fault["cycle"] + 999)
    assert all(signals == whole[cycle] for cycle, signals in window.items())
    shown = window[fault["cycle"]]
    assert shown["wrong"] and shown["m_tvalid"] and shown["m_tready"]
    assert "w.vcd" in fault["message"]


def test_the_window_at_an_assertion_ends_there():
    [fault, *_] = check(spoiled(FATAL, 3 * FRAME, "waves=w.vcd waves-at=first-fault"))["faults"]
    window = cycles_in("w.vcd")
    assert (min(window), max(window)) == (fault["cycle"] - 1000, fault["cycle"])


def test_a_window_can_be_put_at_a_line_late_in_a_long_run():
    must_launch(spoiled(0, 0, "waves=w.vcd waves-at=1500:9", frames=1502) + " ! fakesink")
    beats = [signals["beats"] for signals in cycles_in("w.vcd").values()]
    first = 1500 * FRAME + 9 * WIDTH
    assert first - 1000 <= beats[0] < first and first + WIDTH < beats[-1] < first + WIDTH + 1000


@pytest.mark.parametrize("properties, text", [
    ("waves-at=1", "Set waves too"), ("waves=w.vcd waves-at=1:2:3", "must be FRAME"),
    ("waves=w.vcd waves-at=0:16", "last is 15"), ("waves=w.vcd waves-at=9", "never came out")])
def test_a_window_that_cannot_be_had_is_explained(properties, text):
    result = launch(spoiled(0, 0, properties) + " ! fakesink")
    assert text in result.stdout


def test_cross_check_finds_the_planted_bug_without_a_reference():
    report = check(f"{moving(3, 'GRAY8')} ! axistreamfilter rtl={EXAMPLES}/buggy_invert.v "
                   "cross-check=true")
    assert report["counts"] == {"timing-dependent": 3}
    assert all({"line", "pixel", "cycle"} <= fault.keys() for fault in report["faults"])


def test_cross_check_shows_the_waves_of_its_second_run():
    [fault] = check(spoiled(NEEDS_GAP, 2 * FRAME,
                            "cross-check=true waves=w.vcd waves-at=first-fault"))["faults"]
    assert (fault["kind"], fault["frame"], fault["line"], fault["pixel"]) == (
        "timing-dependent", 2, 0, 0)
    shown = cycles_in("w.vcd")[fault["cycle"]]
    assert shown["wrong"] and shown["m_tvalid"] and shown["m_tready"]


@pytest.mark.parametrize("upstream", [
    spoiled(0, 0, "cross-check=true", frames=40),
    spoiled(0, 0, "cross-check=true stall=0.3 back-to-back=true initial=random"),
    f"{moving(3, 'GRAY8')} ! axistreamfilter rtl={EXAMPLES}/sobel.v cross-check=true"])
def test_cross_check_passes_a_right_core(upstream):
    assert check(upstream)["verdict"] == "pass"


def test_cross_check_does_not_blame_timing_for_a_fault_of_both_runs():
    assert "timing-dependent" not in check(spoiled(EOL, 50, "cross-check=true"))["counts"]


def test_a_second_run_that_hangs_is_a_fault():
    report = check(spoiled(HANG_IN_STALL, FRAME + 9, "cross-check=true timeout-ms=500"))
    assert report["frames"] == 4
    assert [(f["kind"], f["cause"]) for f in report["faults"]] == [("timing-dependent", "blocked")]


def test_a_random_initial_state_finds_a_missing_reset_and_follows_the_seed():
    def first_wrong_value(properties):
        faults = check(spoiled(UNRESET, 0, properties), reference())["faults"]
        return faults[0]["message"] if faults else None

    assert first_wrong_value("") is None
    wrong = first_wrong_value("initial=random")
    assert wrong and wrong == first_wrong_value("initial=random")
    assert wrong != first_wrong_value("initial=random seed=1")


def test_the_figures_of_each_simulation_are_printed_and_reported():
    result = launch(f"{spoiled(0, 0)} ! {video()} ! axistreamfilter name=next stall=0.5 "
                    f"rtl={SOURCE}/tests/commands/rtl/spoil.v ! "
                    "framecheck report=report.json html=page.html ! fakesink")
    first, second = read_report()["simulations"]
    assert (first["element"], first["top"], second["element"]) == ("ip", "spoil", "next")
    assert (first["cycles_per_frame"], first["min_clock_hz"]) == (FRAME, 30 * FRAME)
    assert second["cycles_per_frame"] > 2 * FRAME
    for simulation in (first, second):
        assert f"'spoil' ran for {simulation['cycles']} cycles" in result.stdout
        assert f"spoil in {simulation['element']}" in Path("page.html").read_text()
