"""framecheck against references and checksums."""

import itertools
import math
import random
import zlib
from pathlib import Path

import pytest

from qa import (check, faults_in, in_scratch_directory, moving, must_launch, raw,  # noqa: F401
                read_report, refusal, video)

BARS = f"tpgsrc num-buffers=2 ! {video()}"
NOISE = random.Random(1).randbytes(160 * 16 * 3)


def record(upstream, path="good.raw"):
    must_launch(f"{upstream} ! {'pngenc snapshot=true ! ' * path.endswith('.png')}"
                f"filesink location={path}")


def only_fault(upstream, properties="reference=good.raw"):
    report = check(upstream, properties)
    assert "error" not in report
    assert {fault["kind"] for fault in report["faults"]} == {"pixels-differ"}
    return report["faults"][0]


def test_a_difference_is_measured_and_drawn():
    Path("good.raw").write_bytes(NOISE)
    seen = bytearray(NOISE)
    first, second = 3 * (5 * 160 + 7) + 1, 3 * (9 * 160 + 100)
    seen[first] ^= 4
    seen[second] ^= 32
    Path("seen.raw").write_bytes(seen)

    fault = only_fault(raw("seen.raw"), "reference=good.raw diff-image=diff.png")
    del fault["message"]
    assert fault == {
        "kind": "pixels-differ", "stream": "framecheck0", "frame": 0, "line": 5, "pixel": 7,
        "component": "G", "expected": NOISE[first], "observed": seen[first], "cause": None,
        "differing_pixels": 2, "greatest_error": 32, "diff_image": "diff.png",
        "psnr": round(10 * math.log10(255**2 * len(NOISE) / (4**2 + 32**2)), 2)}
    record("filesrc location=diff.png ! pngdec", "diff.raw")
    diff = Path("diff.raw").read_bytes()
    red = [i for i in range(0, len(diff), 3) if diff[i:i + 3] == b"\xff\0\0"]
    assert red == [first - 1, second]

    assert only_fault(raw("seen.raw"), "reference=good.raw tolerance=31")["differing_pixels"] == 1
    tolerant = check(raw("seen.raw"), "reference=good.raw tolerance=32 diff-image=diff.png")
    assert tolerant["verdict"] == "pass"
    assert not Path("diff.png").exists()


@pytest.mark.parametrize("pixels", ["RGB", "BGRx", "GBR", "RGBA"])
def test_a_png_stands_for_every_frame_and_needs_no_stamp(pixels):
    record(BARS, "good.png")
    stamped = f"tpgsrc num-buffers=3 ! {video(pixels)} ! framestamp"
    assert check(stamped, "reference=good.png")["verdict"] == "pass"
    other = stamped.replace("tpgsrc", "tpgsrc pattern=red")
    assert only_fault(other, "reference=good.png")["pixel"] == 120


@pytest.mark.parametrize("pixels", ["RGB", "I420", "v210", "NV16_10LE32"])
def test_raw_frames_are_as_filesink_writes_them_and_indexed_by_stamp(pixels):
    sent = moving(6, pixels, 166, 10)
    record(sent)
    report = check(f"{sent} ! framestamp ! vdmasink link=a inject=frame-dropped@2 "
                   "axistreamsrc link=a", "reference=good.raw")
    assert faults_in(report) == [("frame-dropped", 2, None)]


def test_checksums_are_the_crc_32_of_rows_without_padding():
    must_launch(f"{moving(3, 'RGB', 1366, 4)} ! framecheck checksums=a.csv ! filesink location=a")
    data = Path("a").read_bytes()
    rows = [data[start:start + 4098] for start in range(0, len(data), 4100)]
    assert Path("a.csv").read_text().splitlines()[3:] == [
        f"{frame},{zlib.crc32(b''.join(rows[4 * frame:4 * frame + 4])):08x}" for frame in range(3)]


@pytest.mark.parametrize("change, cause, details", [
    ("videoflip video-direction=vert", "flipped", {"flip": "vertical"}),
    ("videoflip video-direction=180", "flipped", {"flip": "both"}),
    ("videobox left=-6 right=6 top=2 bottom=-2", "shifted", {"shift_pixels": 6, "shift_lines": -2}),
    ("videoconvert ! video/x-raw,format=YUY2", "components-swapped", {"order": "CY"}),
])
def test_what_other_elements_do_to_a_picture_is_named(change, cause, details):
    source = f"videotestsrc num-buffers=1 ! {video('UYVY', 160, 48)},colorimetry=bt601"
    record(source)
    fault = only_fault(f"{source} ! {change}")
    assert fault["cause"] == cause
    assert details.items() <= fault.items()


def test_limited_range_taken_for_full_is_named():
    source = f"videotestsrc num-buffers=1 ! {video('RGB', 160, 48)}"
    record(source)
    mistaken = ("videoconvert ! video/x-raw,format=Y444,colorimetry=2:4:7:1 ! "
                "capssetter caps=video/x-raw,colorimetry=1:4:7:1 ! videoconvert ! "
                "video/x-raw,format=RGB")
    fault = only_fault(f"{source} ! {mistaken}", "reference=good.raw tolerance=3")
    assert (fault["cause"], fault["range"]) == ("range", "limited")


@pytest.mark.parametrize("seen", [bytes(len(NOISE)), random.Random(2).randbytes(len(NOISE))])
@pytest.mark.parametrize("pattern", ["color-bars", "cross-hatch", "zone-plate"])
def test_another_picture_has_no_cause(pattern, seen):
    record(f"tpgsrc num-buffers=1 pattern={pattern} ! {video()}")
    Path("seen.raw").write_bytes(seen)
    assert only_fault(raw("seen.raw"))["cause"] is None


def test_a_reference_that_divides_into_smaller_frames_is_still_of_another_size():
    record(moving(2, "RGB", 640, 480))
    error = refusal(moving(2, "RGB", 320, 240), "reference=good.raw expected-frames=2")
    assert "another size" in error and "8 frames of RGB 320x240" in error


def test_a_refusal_before_the_first_frame_still_names_the_back_end():
    Path("good.raw").write_bytes(bytes(5))
    refusal(BARS, "reference=good.raw")
    assert read_report()["backends"] == {"tpgsrc0": "emulation"}


def test_field_case_8_three_bytes_a_pixel_against_four():
    record(BARS.replace("=2", "=1"))
    good = Path("good.raw").read_bytes()
    wide = b"".join(good[i:i + 3] + b"\0" for i in range(0, len(good), 3))

    def sizes(seen, *shape):
        Path("seen.raw").write_bytes(seen)
        fault = only_fault(raw("seen.raw", *shape))
        return fault["cause"], fault["written_bytes"], fault["read_bytes"]

    assert sizes(wide[:len(good)]) == ("pixel-size", 4, 3)
    assert sizes(b"".join(wide[y * 640:][:480] for y in range(16))) == ("pixel-size", 4, 3)
    stepped = b"".join(good[i:i + 3] for i in range(0, len(good), 4))
    assert sizes(stepped.ljust(len(good), b"\0")) == ("pixel-size", 3, 4)
    Path("good.raw").write_bytes(wide)
    assert sizes(good.ljust(len(wide), b"\0"), "rgbx") == ("pixel-size", 3, 4)


@pytest.mark.parametrize("order", map("".join, itertools.permutations("RGB")))
def test_field_case_9_every_order_is_named(order):
    """The design puts order[0] where UG934 has red, order[1] for green and order[2] for blue."""
    Path("good.raw").write_bytes((b"\xff\0\0" + b"\0\xff\0" + b"\0\0\xff" + bytes(3)) * 8)
    words = dict(zip(order, ["ff0000", "0000ff", "00ff00"]))
    line = [words["R"], words["G"], words["B"], "000000"] * 2
    Path("in.csv").write_text("tdata,tuser,tlast\n" + "".join(
        f"{word},{int(x + y == 0)},{int(x == 7)}\n"
        for y in range(4) for x, word in enumerate(line)))
    report = check(f"axistreamsrc location=in.csv ! {video('RGB', 8, 4)}", "reference=good.raw")
    assert [(fault["cause"], fault["order"]) for fault in report["faults"]] == (
        [] if order == "RGB" else [("components-swapped", order)])


@pytest.mark.parametrize("upstream, properties, words", [
    (moving(3), "reference=good.raw", "ran out: it has 2 frames"),
    (moving(1, "RGB", 164, 16), "reference=good.raw", "another size or format"),
    (moving(1, "RGBA"), "reference=good.raw", "another size or format"),
    (moving(1, "RGB", 160, 8), "reference=good.png", "it is 160x16, but the video is 160x8"),
    (moving(1, "YUY2"), "reference=good.png", "8-bit RGB, but the video is YUY2"),
    (moving(1), "reference=bad.png", "as a PNG"),
    (moving(1), "reference=absent.raw", "No such file"),
    (moving(1), "reference=empty", "is empty"),
    (moving(1), "reference=.", "not a regular file"),
    (moving(3), "expected-checksums=good.csv", "ran out"),
    (moving(1, "BGR"), "expected-checksums=good.csv", "of RGB 160x16 video, but this is BGR"),
    (moving(1), "expected-checksums=bad.png", "malformed at line 1"),
    (moving(1), "expected-checksums=empty", "no checksums"),
    (moving(1), "checksums=absent/sums.csv", "Cannot write"),
    (moving(1), "reference=good.raw diff-image=absent/diff.png", "Cannot write"),
    (moving(1), "tolerance=2", "needs a reference"),
    (moving(1), "reference=good.raw tolerance=255", "any RGB picture would pass"),
    (f"{moving(1, 'RGB', 120, 16)} ! framestamp", "reference=narrow", "nothing is left to compare"),
])
def test_bad_input_is_an_error_that_says_so(upstream, properties, words):
    if "good.png" in properties:
        record(BARS, "good.png")
    elif "good" in properties:
        record(f"{moving(2)} ! framecheck checksums=good.csv")
    Path("bad.png").write_text("not a picture\n")
    Path("empty").touch()
    Path("narrow").write_bytes(bytes(120 * 16 * 3))
    assert words in refusal(upstream, properties)
