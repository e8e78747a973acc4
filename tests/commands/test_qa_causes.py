"""The causes that framecheck names for colour, byte order and the extent of damage."""

import random
import struct
from pathlib import Path

import pytest

from qa import check, in_scratch_directory, must_launch, raw, video  # noqa: F401

WIDTH, HEIGHT = 64, 48
WEIGHTS = {"bt601": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593)}


def clamped(value, most=255):
    return min(max(round(value), 0), most)


def scene():
    """Ramps and checks with some grain, as rows of R, G and B."""
    grain = random.Random(1)
    return [[tuple(clamped(value + grain.randint(-8, 8))
                   for value in (4 * x, 5 * y, 200 if (x // 8 + y // 8) % 2 else 40))
             for x in range(WIDTH)] for y in range(HEIGHT)]


def pixels_of(rows):
    return [pixel for row in rows for pixel in row]


def packed(pixels):
    return bytes(clamped(sample) for pixel in pixels for sample in pixel)


def words(values):
    return struct.pack(f"<{len(values)}H", *values)


def fault_of(good, seen, pixels="rgb", properties=""):
    Path("good.raw").write_bytes(good)
    Path("seen.raw").write_bytes(seen)
    [fault] = check(raw("seen.raw", pixels, WIDTH, HEIGHT),
                    f"reference=good.raw stamps=off {properties}")["faults"]
    return fault


def fault_between(good, seen):
    must_launch(f"{good} ! filesink location=good.raw")
    [fault] = check(seen, "reference=good.raw")["faults"]
    return fault


def encoded(pixel, matrix):
    red, blue = WEIGHTS[matrix]
    luma = red * pixel[0] + (1 - red - blue) * pixel[1] + blue * pixel[2]
    return (round(16 + luma * 219 / 255),
            round(128 + (pixel[2] - luma) / (1 - blue) * 112 / 255),
            round(128 + (pixel[0] - luma) / (1 - red) * 112 / 255))


def decoded(pixel, matrix):
    red, blue = WEIGHTS[matrix]
    luma = (pixel[0] - 16) * 255 / 219
    r = luma + (pixel[2] - 128) * (1 - red) * 255 / 112
    b = luma + (pixel[1] - 128) * (1 - blue) * 255 / 112
    return r, (luma - red * r - blue * b) / (1 - red - blue), b


SCENE = pixels_of(scene())
BARS = f"videotestsrc num-buffers=1 ! {video('RGB', 320, 48)}"


@pytest.mark.parametrize("due, used", [("bt709", "bt601"), ("bt601", "bt709"), ("bt2020", "bt709")])
def test_a_wrong_colour_matrix_is_named_in_either_direction(due, used):
    for fault in (
        fault_of(packed(SCENE), packed(decoded(encoded(pixel, due), used) for pixel in SCENE)),
        fault_of(*(packed(encoded(pixel, matrix) for pixel in SCENE) for matrix in (due, used)),
                 "v308"),
    ):
        assert (fault["cause"], fault["matrix"], fault["expected_matrix"]) == (
            "color-matrix", used, due)


@pytest.mark.parametrize("pixels", ["I420", "YUY2", "v210", "Y444"])
def test_a_wrong_matrix_in_videoconvert_is_named(pixels):
    line = f"{BARS} ! videoconvert ! video/x-raw,format={pixels},colorimetry="
    fault = fault_between(line + "bt709", line + "bt601")
    assert (fault["cause"], fault["matrix"]) == ("color-matrix", "bt601")


def test_red_that_equals_blue_everywhere_is_a_bayer_phase():
    seen = packed((g, (r + b) // 2, g) for r, g, b in SCENE)
    assert fault_of(packed(SCENE), seen)["cause"] == "bayer-phase"


@pytest.mark.parametrize("pattern, cause", [
    ("grbg", "bayer-phase"), ("gbrg", "bayer-phase"), ("rggb", "components-swapped")])
def test_a_real_demosaic_at_the_wrong_phase_is_named(pattern, cause):
    line = ("videotestsrc num-buffers=1 ! video/x-bayer,format=bggr,width=320,height=48 ! "
            "capssetter caps=video/x-bayer,format={} ! bayer2rgb ! video/x-raw,format=RGBx")
    assert fault_between(line.format("bggr"), line.format(pattern))["cause"] == cause


@pytest.mark.parametrize("pattern, cause, phrase", [
    ("gbrg", "bayer-phase", "by one pixel."), ("rggb", "bayer-phase", "one pixel and one line"),
    ("grbg", "shifted", "changes its Bayer phase")])
def test_a_mosaic_of_another_phase_is_named(pattern, cause, phrase):
    line = ("videotestsrc num-buffers=1 pattern=smpte75 ! "
            "video/x-bayer,format={},width=320,height=49")
    fault = fault_between(line.format("bggr"), line.format(pattern))
    assert fault["cause"] == cause
    assert phrase in fault["message"]


RGB565 = [r >> 3 << 11 | g >> 2 << 5 | b >> 3 for r, g, b in SCENE]
TEN_BITS = [(2 * r + 5 * g + b) // 2 for r, g, b in SCENE]


@pytest.mark.parametrize("pixels, values", [("rgb16", RGB565), ("gray16-le", TEN_BITS)])
def test_exchanged_bytes_are_named(pixels, values):
    fault = fault_of(words(values), struct.pack(f">{len(values)}H", *values), pixels)
    assert (fault["cause"], fault["word_bytes"]) == ("bytes-swapped", 2)


def test_bytes_that_are_reversed_in_each_word_of_the_bus_are_named():
    good = packed(SCENE)
    fault = fault_of(good, b"".join(good[i:i + 4][::-1] for i in range(0, len(good), 4)))
    assert (fault["cause"], fault["word_bytes"]) == ("bytes-swapped", 4)


def test_wrong_low_bits_are_named():
    # RAW10 keeps the low bits of four pixels in one byte, which is here read from the wrong end.
    mixed = [value & ~3 | TEN_BITS[i ^ 3] & 3 for i, value in enumerate(TEN_BITS)]
    fault = fault_of(*(words([value << 6 for value in values]) for values in (TEN_BITS, mixed)),
                     "gray16-le")
    assert (fault["cause"], fault["low_bits"], fault["depth"]) == ("low-bits", 2, 10)
    fault = fault_of(packed(SCENE), bytes(sample & ~7 for sample in packed(SCENE)))
    assert (fault["cause"], fault["low_bits"], fault["depth"]) == ("low-bits", 3, 8)


def with_junk(rows, first=0):
    junk, picture = random.Random(2), scene()
    for row in rows:
        picture[row][first:] = [tuple(junk.randbytes(3)) for _ in range(first, WIDTH)]
    return packed(pixels_of(picture))


@pytest.mark.parametrize("first", [0, -1], ids=["repeated", "wrapped"])
def test_a_shift_by_one_pixel_is_named_whatever_fills_the_edge(first):
    rows = scene()
    fault = fault_of(packed(pixels_of(rows)),
                     packed(pixels_of([row[first]] + row[:-1] for row in rows)))
    assert (fault["cause"], fault["shift_pixels"]) == ("shifted", 1)


def test_bytes_that_were_written_as_words_are_named():
    grey = bytes(clamped(pixel[1] + pixel[2] // 8) for pixel in pixels_of(scene()))
    seen = struct.pack(f"<{len(grey)}I", *grey)[:len(grey)]
    assert fault_of(grey, seen, "gray8")["cause"] == "pixel-size"


def test_whole_corrupt_rows_are_named():
    fault = fault_of(packed(SCENE), with_junk([7, 20, 21, 40]))
    assert (fault["cause"], fault["corrupt_rows"], fault["rows"]) == (
        "corrupt-rows", 4, "7,20,21,40")


def noisy(good, *errors):
    noise = random.Random(3)
    return bytes(clamped(sample + noise.choice(errors)) for sample in good)


FLAT = packed([(201, 101, 49)] * len(SCENE))
GREY = [((2 * r + 5 * g + b) // 8,) * 3 for r, g, b in SCENE]
ORANGE = [(g + 30, g, g - 30) for _, g, _ in SCENE]
OTHER_FAULTS = {
    "small noise": (SCENE, noisy(packed(SCENE), -1, 0, 1)),
    "rare noise": (SCENE, noisy(packed(SCENE), -1, 1, *[0] * 300)),
    "great noise": (SCENE, noisy(packed(SCENE), *range(-40, 41))),
    "rounding down": (SCENE, noisy(packed(SCENE), -1, 0)),
    "noise on one colour": ([(201, 101, 49)] * len(SCENE), noisy(FLAT, -1, 0, 1, 2)),
    "noise on grey": (GREY, noisy(packed(GREY), -3, 0, 3)),
    "blurred grey": (GREY, packed([(a[0] + b[0]) / 2] * 3 for a, b in zip(GREY, GREY[:1] + GREY))),
    "a colour cast": (SCENE, packed((r + 12, g, b - 12) for r, g, b in SCENE)),
    "gamma": (SCENE, bytes(round(255 * (sample / 255) ** 0.8) for sample in packed(SCENE))),
    "lost colour": (ORANGE, packed([clamped(g)] * 3 for _, g, _ in ORANGE)),
    "half rows": (SCENE, with_junk([7, 20], WIDTH // 2)),
    "most rows": (SCENE, with_junk(range(8, HEIGHT))),
    "rows and a pixel": (SCENE, b"\x80" + with_junk([7, 20])[1:]),
    "rounding in some rows": (SCENE, noisy(packed(SCENE)[:WIDTH * 9], -1, 1)
                              + packed(SCENE)[WIDTH * 9:]),
    "a matrix and noise": (SCENE, noisy(packed(decoded(encoded(pixel, "bt709"), "bt601")
                                               for pixel in SCENE), -9, 0, 9)),
}


@pytest.mark.parametrize("name", OTHER_FAULTS)
def test_noise_and_other_faults_get_no_cause(name):
    good, seen = OTHER_FAULTS[name]
    assert fault_of(packed(good), seen)["cause"] is None


@pytest.mark.parametrize("pattern", ["smpte", "colors", "ball"])
@pytest.mark.parametrize("change", [
    "jpegenc quality=90 ! jpegdec", "videobalance saturation=0.8", "videobalance hue=0.05"])
def test_coding_and_colour_controls_get_no_cause(pattern, change):
    line = (f"videotestsrc num-buffers=1 pattern={pattern} foreground-color=0xffe08020 ! "
            f"{video('I420', 160, 96)}")
    assert fault_between(line, f"{line} ! {change}")["cause"] is None
