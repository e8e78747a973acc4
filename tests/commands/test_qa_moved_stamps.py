"""Stamps after a crop, a letterbox, a mirror or scaling to a quarter."""

from pathlib import Path

import pytest

from qa import (check, faults_in, in_scratch_directory, launch, moving,  # noqa: F401
                must_launch, raw, video)
from test_qa_stamps import JPEG, LOOP, documented_cells

MIRROR = "videoflip video-direction=horiz"
LETTERBOX = "videobox top=-30 bottom=-30"
PILLARBOX = "videobox left=-40 right=-40"


def scaled(width, height, method="bilinear"):
    return (f"videoscale method={method} add-borders=false ! "
            f"video/x-raw,width={width},height={height}")


@pytest.mark.parametrize("pixels, design", [
    *(("RGB", f"videocrop left={left} top=2") for left in (1, 2, 4, 7, 8, 16, 24)),
    ("I420", f"videocrop left=8 right=8 ! {scaled(640, 32)}"),
    ("I420", f"videocrop left=16 ! {JPEG}"),
    ("I420", LETTERBOX),
    ("I420", f"{LETTERBOX} ! {JPEG}"),
    ("I420", "videoscale ! video/x-raw,width=480,height=60,pixel-aspect-ratio=1/1"),
    ("I420", PILLARBOX),
    ("I420", f"{PILLARBOX} fill=white top=-8 bottom=-8 ! {JPEG}"),
    ("I420", "videoscale ! video/x-raw,width=640,height=24,pixel-aspect-ratio=1/1"),
    ("RGB", MIRROR),
    ("YUY2", "videoflip video-direction=180"),
    ("I420", f"{MIRROR} ! videoconvert ! video/x-raw,format=v210"),
    ("I420", f"videocrop left=6 ! {MIRROR} ! {LETTERBOX} ! {scaled(426, 62)}"),
    *(("I420", scaled(160, 8, method))
      for method in ("bilinear", "nearest-neighbour", "bilinear2", "4-tap", "lanczos", "catrom")),
    ("RGB", scaled(213, 10)),
    ("RGB", scaled(192, 10, "lanczos")),
    ("RGB", scaled(256, 12)),
    ("I420", f"{scaled(160, 8)} ! {MIRROR}"),
    ("I420", f"{scaled(160, 8, 'lanczos')} ! jpegenc ! jpegdec"),
])
def test_a_lost_frame_is_the_only_fault_after(pixels, design):
    lossy = LOOP.format("inject=frame-dropped@37")
    report = check(f"{moving(70, pixels, 640, 32)} ! framestamp ! {lossy} ! {design}")
    assert faults_in(report) == [("frame-dropped", 37, None)]


def line_of(frame, width=320):
    stamp = bytes(255 * cell for cell in documented_cells(frame) for _ in range(3))
    return stamp + bytes(64 + x % 128 for x in range(120, width))


def checked(pictures, design="identity"):
    Path("in.raw").write_bytes(b"".join(pictures))
    return check(f"{raw('in.raw', 'gray8', 320, 32)} ! {design}", "stamps=required")


@pytest.mark.parametrize("design", ["videocrop left=20", scaled(80, 8)])
def test_high_numbers_are_read_too(design):
    frames = [*range(393210, 393216), *range(393217, 393222)]
    report = checked((line_of(frame) * 32 for frame in frames), design)
    assert faults_in(report) == [("frame-dropped", 393216, None)]


BLACK = bytes(320)
DAMAGE = {
    "mirrored": lambda line: line[::-1] * 32,
    "pushed left": lambda line: (line[8:] + bytes(8)) * 32,
    "between side bars": lambda line: (bytes(20) + line[:280] + bytes(20)) * 32,
    "between bars": lambda line: BLACK * 8 + line * 16 + BLACK * 8,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("victim", [0, 3])
def test_one_frame_that_moves_is_still_a_fault(damage, victim):
    report = checked(DAMAGE[damage](line_of(frame)) if frame == victim else line_of(frame) * 32
                     for frame in range(6))
    assert report["counts"] == {"stamp-unreadable": 1}


@pytest.mark.parametrize("damage", [
    lambda line: line * 20 + BLACK * 12,
    lambda line: BLACK * 12 + line * 20,
    lambda line: BLACK * 4 + line * 16 + BLACK * 12,
    lambda line: line[::-1] * 8 + line * 16 + line[::-1] * 8,
    lambda line: (bytes(20) + line[:300]) * 32,
    lambda line: (line[300:] + line[:300]) * 32,
])
def test_unfinished_or_displaced_video_is_not_taken_for_a_box(damage):
    assert checked(damage(line_of(frame)) for frame in range(3))["counts"] == {
        "stamp-unreadable": 3}


@pytest.mark.parametrize("design", ["videobox left=8 right=-8", "videobox left=-20 right=20"])
def test_a_picture_that_is_displaced_at_its_own_size_is_a_fault(design):
    black = moving(2, "I420", 320, 16).replace("zone-plate", "black")
    assert check(f"{black} ! framestamp ! {design}")["counts"] == {"stamp-unreadable": 2}


def from_another_process(pattern, design, properties="", shift=0):
    """`shift` moves each line to the right, and what leaves it comes in at its other end."""
    must_launch(f"tpgsrc num-buffers=3 pattern={pattern} ! {video('GRAY8', 320, 32)} ! "
                "framestamp ! filesink location=sent.raw")
    sent = Path("sent.raw").read_bytes()
    lines = (sent[start:start + 320] for start in range(0, len(sent), 320))
    Path("in.raw").write_bytes(b"".join(line[-shift:] + line[:-shift] for line in lines))
    return check(f"{raw('in.raw', 'gray8', 320, 32)} ! {design}", f"stamps=required {properties}")


@pytest.mark.parametrize("pattern", ["zone-plate", "color-bars", "black"])
@pytest.mark.parametrize("shift", [-24, -8, -2, 2, 8, 32])
def test_a_run_that_wraps_around_is_no_crop_or_box(pattern, shift):
    assert list(from_another_process(pattern, "identity", shift=shift)["counts"]) == [
        "stamp-unreadable"]


@pytest.mark.parametrize("design", [MIRROR, JPEG, scaled(480, 48)])
@pytest.mark.parametrize("shift", [-16, 8])
def test_wrap_around_is_seen_after(design, shift):
    assert list(from_another_process("color-bars", design, shift=shift)["counts"]) == [
        "stamp-unreadable"]


@pytest.mark.parametrize("design", ["videobox left=8 right=-8", "videobox left=-8 right=8"])
def test_a_run_that_is_shifted_and_filled_in_is_no_crop_or_box(design):
    assert from_another_process("zone-plate", design)["counts"] == {"stamp-unreadable": 3}


@pytest.mark.parametrize("pattern", ["zone-plate", "color-bars", "black"])
@pytest.mark.parametrize("left", [2, 4, 24])
def test_a_crop_is_not_taken_for_a_shift(pattern, left):
    assert from_another_process(pattern, f"videocrop left={left}")["faults"] == []


def test_memory_that_is_read_from_a_later_address_is_no_crop():
    memory = b"".join(line_of(frame) * 32 for frame in range(3))
    assert checked([memory[8:], bytes(8)])["counts"] == {"stamp-unreadable": 3}


@pytest.mark.parametrize("design, words", [
    (MIRROR, "mirrored"), ("videocrop left=8", "cropped by 8 pixels"),
    (PILLARBOX, "boxed by 40 pixels at the sides"),
    (f"{PILLARBOX} ! {JPEG}", "boxed by 40 pixels at the sides"),
    (LETTERBOX, "boxed by 30 lines above and below")])
def test_the_verdict_and_a_warning_say_where_stamps_were_found(design, words):
    report = from_another_process("zone-plate", design)
    sentence = f"The stamps were found {words}."
    assert (report["verdict"], report["warnings"]) == ("pass", [f"framecheck0: {sentence}"])
    assert sentence in launch(f"{raw('in.raw', 'gray8', 320, 32)} ! {design} ! "
                              "framecheck stamps=required ! fakesink").stdout
    assert from_another_process("zone-plate", "identity")["warnings"] == []


def test_a_pillarbox_needs_one_frame_or_a_reference_that_shows_its_other_bar():
    def boxed(frame, level):
        return (bytes(20) + line_of(frame)[:120] + bytes([level]) * 160 + bytes(20)) * 32

    assert checked([boxed(0, 0), boxed(1, 0), boxed(2, 60)])["verdict"] == "pass"
    [fault] = checked([boxed(0, 0), boxed(1, 0)])["faults"]
    assert "may be displaced" in fault["message"]
    assert check(raw("in.raw", "gray8", 320, 32),
                 "stamps=required reference=in.raw")["verdict"] == "pass"
    black = moving(2, "I420", 320, 16).replace("zone-plate", "black")
    assert check(f"{black} ! framestamp ! {PILLARBOX}")["verdict"] == "pass"


@pytest.mark.parametrize("pattern", ["snow", "smpte", "checkers-1", "zone-plate kx2=200 kt=7"])
def test_patterns_are_not_taken_for_moved_stamps(pattern):
    source = f"videotestsrc pattern={pattern} num-buffers=5 horizontal-speed=1"
    report = check(f"{source} ! video/x-raw,format=GRAY8,width=200,height=8", "stamps=required")
    assert report["counts"] == {"stamp-unreadable": 5}


def test_a_letterboxed_frame_may_still_be_torn_or_unfinished():
    def boxed(frame):
        lower = {2: line_of(1), 4: BLACK}.get(frame, line_of(frame))
        return BLACK * 8 + line_of(frame) * 10 + lower * 6 + BLACK * 8

    assert faults_in(checked(map(boxed, range(6)))) == [
        ("frame-torn", 2, 18), ("stamp-unreadable", 4, 18)]


SOURCE = moving(3, "I420", 320, 160)


@pytest.mark.parametrize("stamp", ["identity", "framestamp"])
@pytest.mark.parametrize("design, cause", [
    (MIRROR, "flipped"), ("videobox left=8 right=-8", "shifted"),
    (f"videocrop left=8 right=8 ! {scaled(320, 160)}", None),
    (f"{scaled(320, 120)} ! videobox top=-20 bottom=-20", None)])
def test_a_moved_picture_fails_against_its_reference(stamp, design, cause):
    ramp = SOURCE.replace("tpgsrc", "tpgsrc box=true").replace("zone-plate", "tartan")
    must_launch(f"{ramp} ! {stamp} ! filesink location=good.raw")
    report = check(f"{ramp} ! framestamp ! {design}", "reference=good.raw")
    assert [(fault["kind"], fault["cause"]) for fault in report["faults"]] == [
        ("pixels-differ", cause)] * 3


@pytest.mark.parametrize("stamp", ["identity", "framestamp"])
@pytest.mark.parametrize("design", [
    MIRROR, "videocrop left=8", LETTERBOX, PILLARBOX, scaled(80, 40)])
def test_a_design_that_is_meant_to_move_it_passes(stamp, design):
    must_launch(f"{SOURCE} ! {stamp} ! {design} ! filesink location=good.raw")
    assert check(f"{SOURCE} ! framestamp ! {design}", "reference=good.raw")["faults"] == []


def test_a_mirrored_stamp_does_not_hide_frozen_video():
    still = f"{moving(5)} ! framestamp ! {MIRROR}".replace("motion=true", "")
    assert check(still, "max-frozen=2")["counts"] == {"frame-frozen": 1}
