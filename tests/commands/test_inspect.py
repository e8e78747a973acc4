"""What `axivideo inspect` finds in a stream, and how it shows that."""

import os
import pty
import select
import threading

import pytest

from captures import (CLOCKED, STREAM, beats_of, counts_of, fields, ila_csv, ila_vcd, inspect,
                      random_frames, raster_of, read_png, renamed, save, simulator_vcd, with_stalls)
from command_line import axivideo, output_of, refusal_of
from gst_launch import launch, launch_cleanly

FRAMES = random_frames(4, 8, 4)
BEATS = beats_of(FRAMES)
RED = (255, 0, 0)


def faults_of(folder, content, *options, place="sample"):
    report = inspect(save(folder, content), *options)
    return [fields(fault, "kind", "frame", "line", place) for fault in report["faults"]]


def changed(cycles, index, **values):
    return [*cycles[:index], cycles[index] | values, *cycles[index + 1:]]


def everywhere(cycles, **values):
    return [cycle | values for cycle in cycles]


@pytest.mark.parametrize("change, phrase", [
    ({"tdata": 5}, "TDATA changed"), ({"tvalid": 0}, "TVALID fell"),
    ({"tlast": 1}, "TLAST changed")])
def test_a_beat_must_hold_during_a_stall(tmp_path, change, phrase):
    stalled = BEATS[42] | {"tready": 0}
    cycles = [*BEATS[:42], stalled, stalled | change, *BEATS[42:]]
    assert faults_of(tmp_path, ila_csv(cycles)) == [("handshake", 1, 1, 43)]
    report = inspect(save(tmp_path, simulator_vcd(cycles)))
    fault, = report["faults"]
    assert (fault["time"], report["time_unit"], fault["at"]) == (440000, "1 ps", "440 ns")
    assert phrase in fault["message"]


def test_x_is_a_fault_only_on_a_beat(tmp_path):
    before_reset = [dict.fromkeys(STREAM), dict.fromkeys(STREAM) | {"tvalid": 0}]
    assert faults_of(tmp_path, simulator_vcd(before_reset + BEATS)) == []
    assert faults_of(tmp_path, simulator_vcd(changed(BEATS, 9, tdata=None)), place="at") == [
        ("unknown-bits", 0, 1, "100 ns")]


def test_a_silent_stream_says_which_side_is_to_blame(tmp_path):
    assert faults_of(tmp_path, ila_csv(everywhere(BEATS, tvalid=0))) == [("no-data", None, None, 0)]
    assert faults_of(tmp_path, ila_csv([BEATS[0] | {"tready": 0}] * 20)) == [
        ("blocked", None, None, 0)]


@pytest.mark.parametrize("tvalid", [0, 1])
def test_a_reset_that_never_ends_is_to_blame(tmp_path, tvalid):
    cycles = everywhere(BEATS, aresetn=0, tvalid=tvalid, tready=0)
    fault, = inspect(save(tmp_path, simulator_vcd(cycles, STREAM | {"aresetn": 1})))["faults"]
    assert fields(fault, "kind", "at") == ("no-data", "10 ns")
    assert "held in reset in all 128 cycles" in fault["message"]


@pytest.mark.parametrize("stuck, phrase", [
    ({"tdata": 0}, "Every pixel is 0"), ({"tuser": 1}, "TUSER[0] is high on every beat"),
    ({"tlast": 1}, "TLAST is high on every beat")])
def test_a_stuck_signal_is_noted(tmp_path, stuck, phrase):
    def is_noted(cycles):
        stream, = inspect(save(tmp_path, ila_csv(cycles)))["streams"]
        return any(phrase in note for note in stream["notes"])
    assert is_noted(everywhere(BEATS, **stuck))
    assert not is_noted(everywhere(BEATS[:-2], **stuck) + BEATS[-2:])


def test_a_frame_without_end_asks_for_the_size_option(tmp_path):
    path = save(tmp_path, "tdata,tuser,tvalid,tlast\nff,1,1,1\n" + "ff,0,1,1\n" * 65537)
    assert "with --size" in refusal_of("inspect", path)
    assert inspect(path, "--size", "1x1080")["counts"] == {"sof-late": 1}


def test_a_testbenchs_csv_has_its_handshake_judged(tmp_path):
    cycles = changed(with_stalls(BEATS), 5, tdata=0)
    text = "tdata,tuser,tvalid,tready,tlast\n" + "".join(
        ",".join(f"{value:x}" for value in cycle.values()) + "\n" for cycle in cycles)
    report = inspect(save(tmp_path, text))
    assert counts_of(report["streams"][0]) == (128, 43, 4, 16, 8, 4)
    assert [fields(fault, "kind", "sample") for fault in report["faults"]] == [("handshake", 6)]


def test_a_mixer_that_waits_for_a_layer_shows_who_is_silent_and_who_is_blocked(tmp_path):
    silent, widths = renamed(everywhere(BEATS[:64], tvalid=0), STREAM, "layer1_{}")
    held, more = renamed(everywhere(BEATS[:1] * 64, tready=0), STREAM, "layer2_{}")
    path = save(tmp_path, ila_csv([a | b for a, b in zip(silent, held)], widths | more))
    assert [fields(fault, "stream", "kind") for fault in inspect(path)["faults"]] == [
        ("layer1", "no-data"), ("layer2", "blocked")]


def test_the_bottleneck_is_plain(tmp_path):
    free, widths = renamed(BEATS[:32] + everywhere(BEATS[:96], tvalid=0), STREAM, "scaler_{}")
    slow, more = renamed([beat | {"tready": int(wait == 3)} for beat in BEATS[:32]
                          for wait in range(4)], STREAM, "dma_{}")
    path = save(tmp_path, ila_csv([a | b for a, b in zip(free, slow)], widths | more))
    assert [fields(stream, "throughput", "stall_share") for stream in inspect(path)["streams"]] == [
        (0.25, 0), (0.25, 0.75)]
    assert "the sink of dma" in output_of("inspect", path)

    once, _ = renamed([BEATS[0] | {"tready": 0}, *BEATS], STREAM, "dma_{}")
    path = save(tmp_path, ila_csv([a | b for a, b in zip(free, once)], widths | more))
    assert "the sink of" not in output_of("inspect", path)


@pytest.mark.parametrize("cycles, faults", [
    (BEATS[:44] + BEATS[45:], [("eol-early", 1, 1, 46)]),
    (BEATS[:45] + BEATS[44:], [("eol-late", 1, 1, 48)]),
    (BEATS[:40] + BEATS[48:], [("sof-early", 1, None, 56)]),
    (BEATS[:48] + BEATS[40:], [("sof-late", 1, None, 64)]),
    (changed(BEATS + BEATS, 96, tuser=0), [("no-sof", 3, None, 96)]),
    (everywhere(BEATS[:40], tlast=0), [("no-eol", 0, 0, 0)]),
    # Without any SOF, lines are still judged by each other.
    (everywhere(BEATS[3:20] + BEATS[21:44], tuser=0), [("eol-early", None, 2, 19)]),
])
def test_framing_faults_have_their_sample(tmp_path, cycles, faults):
    assert faults_of(tmp_path, ila_csv(cycles)) == faults


@pytest.mark.parametrize("first, last, size", [
    (1, 5, (None, None)), (3, 12, (5, None)), (3, 30, (8, None)), (0, 5, (None, None)),
    (0, 20, (8, None)), (20, 45, (8, None)), (20, 75, (8, 4)), (0, 32, (8, 4))])
def test_a_window_may_begin_and_end_anywhere(tmp_path, first, last, size):
    path = save(tmp_path, ila_csv(BEATS[first:last]))
    report = inspect(path)
    assert (report["faults"], fields(report["streams"][0], "width", "height")) == ([], size)
    assert inspect(path, "--size", "8x4")["faults"] == []


def test_a_known_size_shows_that_a_flag_was_due(tmp_path):
    for flag, kind in [("tuser", "no-sof"), ("tlast", "no-eol")]:
        path = save(tmp_path, ila_csv(everywhere(BEATS[:32], **{flag: 0})))
        assert inspect(path)["counts"] == {}
        assert inspect(path, "--size", "8x4")["counts"] == {kind: 1}
    packets = [beat | {"tuser": 0, "tlast": int(at % 32 == 31)} for at, beat in enumerate(BEATS)]
    fault, = inspect(save(tmp_path, ila_csv(packets)), "--size", "8x4")["faults"]
    assert "once per frame" in fault["message"]


@pytest.mark.parametrize("write", [ila_csv, ila_vcd])
def test_windows_are_never_joined(tmp_path, write):
    # Joined, these would have a broken stall, a long line and frames of two heights.
    windows = [BEATS[:20] + [BEATS[20] | {"tready": 0}], BEATS[9:30], BEATS[28:49]]
    path = save(tmp_path, write(sum(windows, []), window=21))
    report = inspect(path, "--png", tmp_path / "a.png")
    assert fields(report, "windows", "faults") == (3, [])
    column = [line[128] for line in read_png(tmp_path / "a.png")]
    assert column.count((0, 128, 255)) == 2 * 4


def test_an_analysers_gap_parts_the_stream(tmp_path):
    cycles = everywhere(BEATS[:12], GAP=0) + [dict.fromkeys(STREAM) | {"GAP": 1}] + everywhere(
        BEATS[17:], GAP=0)
    text = ila_csv(cycles, {"GAP": 1} | STREAM).replace("HEX,", "", 1)
    assert fields(inspect(save(tmp_path, text)), "windows", "faults", "frames") == (2, [], 3)


def test_a_reset_excuses_the_frame_that_it_cuts(tmp_path):
    cycles = (everywhere(BEATS[:45], rst_n=1) + everywhere(BEATS[:3], rst_n=0, tvalid=0)
              + everywhere(BEATS, rst_n=1))
    report = inspect(save(tmp_path, simulator_vcd(cycles, STREAM | {"rst_n": 1})))
    assert fields(report, "faults", "frames") == ([], 5)


def test_clocked_video_has_its_timing(tmp_path):
    report = inspect(save(tmp_path, simulator_vcd(raster_of(FRAMES), CLOCKED)))
    assert fields(report, "verdict", "frames") == ("pass", 4)
    assert fields(report["streams"][0], "width", "hfront", "hsync", "htotal", "height", "vfront",
                  "vsync", "vtotal", "modes") == (8, 2, 3, 17, 4, 1, 2, 10, [])
    short = changed(raster_of(FRAMES), 170 * 2 + 17 + 7, de=0)
    assert ("raster", 2, 1, 364) in faults_of(tmp_path, ila_csv(short, CLOCKED))


@pytest.mark.parametrize("protocol", ["clocked", "intel-raster"])
def test_a_standard_mode_is_named(tmp_path, protocol):
    launch_cleanly("tpgsrc backend=emulation num-buffers=1 ! video/x-raw,framerate=60/1 ! "
                   f"fullrastersink protocol={protocol} location={tmp_path}/a.axis")
    video, = inspect(tmp_path / "a.axis")["streams"]
    assert fields(video, "htotal", "vtotal", "modes") == (800, 525, ["640x480p60"])


def test_intel_metapackets_are_recognised(tmp_path):
    launch_cleanly("tpgsrc num-buffers=3 ! video/x-raw,width=8,height=4 ! "
                   f"vdmasink protocol=intel-full location={tmp_path}/a.csv")
    rows = [line.split(",") for line in (tmp_path / "a.csv").read_text().splitlines()
            if line[0] not in "#t"]
    beats = [{"tdata": int(data, 16), "tuser": int(user), "tvalid": 1, "tready": 1,
              "tlast": int(last)} for data, user, last in rows]
    report = inspect(save(tmp_path, ila_csv(beats, STREAM | {"tuser": 3})))
    assert fields(report, "verdict", "frames") == ("pass", 3)
    assert fields(report["streams"][0], "protocol", "width", "height", "eol", "metapackets") == (
        "intel-full", 8, 4, 12, {"end_of_field": 3, "image_information": 3})


@pytest.mark.parametrize("extension", ["axis", "csv", "hex", "vcd"])
def test_our_own_files_show_the_faults_that_were_injected(tmp_path, extension):
    injected = "eol-early@1:2,no-sof@3,sof-late@5,no-eol@7,no-data@8,sof-early@9"
    launch("tpgsrc num-buffers=10 ! video/x-raw,width=64,height=4 ! "
           f"vdmasink inject={injected} location={tmp_path}/a.{extension}")
    report = inspect(tmp_path / f"a.{extension}")
    assert [f"{fault['kind']}@{fault['frame']}" for fault in report["faults"]] == (
        injected.replace(":2", "").split(","))
    assert fields(report["faults"][0], "line", "expected", "observed") == (2, 64, 63)


def test_a_flood_is_counted(tmp_path):
    path = save(tmp_path, ila_csv(beats_of(random_frames(1, 2, 1200))))
    report = inspect(path, "--size", "3x1200")
    assert (report["counts"], len(report["faults"])) == ({"eol-early": 1200}, 1000)
    text = output_of("inspect", path, "--size", "3x1200", status=1)
    assert "1197 more eol-early" in text and len(text.splitlines()) < 25


def test_a_sound_frame_is_drawn_pixel_for_pixel(tmp_path):
    frames = random_frames(2, 40, 32)
    inspect(save(tmp_path, ila_csv(beats_of(frames))), "--png", tmp_path / "a.png")
    assert read_png(tmp_path / "a.png") == frames[0]


def test_the_frame_with_a_fault_is_drawn_and_marked(tmp_path):
    inspect(save(tmp_path, ila_csv(BEATS[:84] + BEATS[85:])), "--png", tmp_path / "a.png")
    lines = read_png(tmp_path / "a.png")[16::32]
    assert [line[0] for line in lines] == [line[0] for line in FRAMES[2]]
    assert [line[-1] == RED for line in lines] == [False, False, True, False]
    assert RED in lines[2][7 * 32:8 * 32]


def test_the_stream_properties_are_options(tmp_path):
    path = save(tmp_path, ila_csv(BEATS))
    inspect(path, "--component-order", "bgr", "--png", tmp_path / "a.png")
    red, green, blue = FRAMES[0][0][0]
    assert read_png(tmp_path / "a.png")[0][0] == (red, blue, green)
    video, = inspect(path, "--stream-format", "mono", "--pixels-per-clock", "3")["streams"]
    assert fields(video, "width", "stream_format") == (24, "mono")


@pytest.mark.parametrize("options, phrase", [
    (["--size", "64"], "WIDTHxHEIGHT"), (["--size", "65537x1"], "65536"),
    (["--size", "65536x65536"], "1 GiB"), (["--protocol", "hdmi"], "intel-full"),
    (["--tdata-width", "8"], "24 bits"), (["--signals", "tdata"], "ROLE=NAME"),
    (["--png", "/nowhere/a.png"], "/nowhere/a.png")])
def test_bad_options_are_refused(tmp_path, options, phrase):
    assert phrase in refusal_of("inspect", save(tmp_path, ila_csv(BEATS)), *options)


def test_names_cannot_control_the_terminal(tmp_path):
    path = save(tmp_path, ila_csv(*renamed(BEATS, STREAM, "\x1b]0;\x07_{}")))
    assert "\x1b" not in output_of("inspect", path)


def test_progress_is_shown_on_a_terminal_only(tmp_path):
    terminal, device = pty.openpty()
    source, sink = os.pipe()
    rows = ila_csv(BEATS).splitlines(keepends=True)
    shown = b""

    def feed():
        """Goes on until the command says how far it is."""
        nonlocal shown
        with open(sink, "w") as pipe:
            for _ in range(100_000):
                pipe.writelines(rows)
                if select.select([terminal], [], [], 0)[0]:
                    shown = os.read(terminal, 100)
                    return

    feeder = threading.Thread(target=feed)
    feeder.start()
    result = axivideo("inspect", "/dev/stdin", stdin=source, stderr=device)
    feeder.join()
    assert shown.startswith(b"\rReading") and "Reading" not in result.stdout
    assert axivideo("inspect", save(tmp_path, "".join(rows))).stderr == ""


@pytest.mark.parametrize("header, line", [
    ("tdata,tuser,tlast", "12,0,0\n34,0,1\n"),
    ("data,de,hsync,vsync", "12,1,0,0\n34,1,0,0\n0,0,0,0\n0,0,1,0\n0,0,0,0\n"),
], ids=["stream", "clocked"])
@pytest.mark.parametrize("lines, kinds", [(65536, []), (70000, ["no-sof"])])
def test_more_lines_than_any_frame_has_lack_an_sof(tmp_path, header, line, lines, kinds):
    report = inspect(save(tmp_path, header + "\n" + line * lines))
    assert [fault["kind"] for fault in report["faults"]] == kinds
