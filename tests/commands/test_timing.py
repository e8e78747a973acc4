"""axivideo timing. Expected values are from UG934, PG043 and CTA-861."""

import pytest

from command_line import json_of, output_of, refusal_of

REGISTERS = ("ENCODING POLARITY ACTIVE_SIZE HSIZE VSIZE HSYNC F0_VBLANK_H F0_VSYNC_V F0_VSYNC_H "
             "F1_VBLANK_H F1_VSYNC_V F1_VSYNC_H").split()


def rows_of(*arguments, status=0):
    lines = output_of("timing", *arguments, status=status).splitlines()
    return [" ".join(line.split()) for line in lines]


@pytest.mark.parametrize("arguments, words", [
    ("720p60", (2, 0xF, 0x02D00500, 0x672, 0x2EE, 0x0596056E, 0, 0x02DA02D5, 0, 0, 0, 0)),
    ("1080p59.94 --stream-format yuv422",
     (0, 0xF, 0x04380780, 0x898, 0x465, 0x080407D8, 0, 0x0441043C, 0, 0, 0, 0)),
    ("1080i60 --stream-format yuv420 --chroma-parity 0",
     (0x43, 0xF, 0x021C0780, 0x898, 0x02330232, 0x080407D8, 0, 0x0223021E, 0, 0, 0x0223021E,
      0x044C044C)),
])
def test_the_registers_are_those_of_table_3_5(arguments, words):
    assert json_of("timing", *arguments.split())["registers"] == dict(zip(REGISTERS, words))


@pytest.mark.parametrize("mode", [
    "1080p60", "vic:16", 'Modeline "x" 148.5 1920 2008 2052 2200 1080 1084 1089 1125 +hsync'])
def test_totals_porches_and_clocks(mode):
    expected = {"htotal": 2200, "hfront": 88, "hsync": 44, "hback": 148,
                "vtotal": 1125, "vfront": 4, "vsync": 5, "vback": 36,
                "pixel_clock_hz": 148_500_000, "line_rate_hz": 67_500, "frame_rate_hz": 60,
                "stream": None, "vdma": None}
    report = json_of("timing", mode)
    assert {key: report[key] for key in expected} == expected


def test_the_three_rates_of_table_3_6():
    report = json_of("timing", "37.125 1280 1390 1430 1650 720 725 730 750")
    assert report["pixels_per_second"] == {
        "active": 37_125_000, "line": 28_800_000, "frame": 27_648_000}


def test_the_tables():
    assert {"Pixels 1920 88 44 148 2200 high", "Lines, F1 540 2 5 16 563 high",
            "Pixel clock 74.25 MHz", "Frames 30.000 Hz (60.000 fields a second)",
            "Line 64.800 64.800 MHz 1.56 Gb/s needs a line buffer",
            "0x38 HSYNC 0x080407d8"} <= set(rows_of("1080i60"))


def test_the_other_vsync_convention_is_named():
    report = json_of("timing", "1080p60", "--vsync", "exact")
    assert report["vsync_convention"] == "exact"
    assert report["registers"]["F0_VSYNC_V"] == 1088 << 16 | 1083


def test_registers_count_clocks_and_bandwidth_counts_padding():
    report = json_of("timing", "2160p60", "--pixels-per-clock", 2, "--component-width", 10)
    assert (report["registers"]["HSIZE"], report["registers"]["ENCODING"]) == (2200, 0x12)
    assert (report["tdata_width"], report["peak_bits_per_second"]) == (64, 297_000_000 * 64)


def test_a_line_that_is_not_whole_clocks_has_rates_but_no_registers():
    report = json_of("timing", "720p60", "--pixels-per-clock", 4)
    assert (report["registers"], report["htotal"]) == (None, 1650)
    assert "None. " + report["why_no_registers"] in rows_of("720p60", "--pixels-per-clock", 4)


# 1080p60's three rates are 148.5, 129.6 and 124.416 MHz.
@pytest.mark.parametrize("aclk, buffering, depth, setting, status", [
    ("148.5MHz", "none", 32, 32, 0),
    ("133.65MHz", "line", 32 + 192, 1024, 0),
    ("129.6MHz", "line", 32 + 245, 1024, 0),
    ("129.5325MHz", "frame", 32 + 246 + 1079, 2048, 0),  # A beat too few in each line.
    ("128.25MHz", "frame", 32 + 262 + 20 * 1079, None, 1),
    ("124MHz", "insufficient", None, None, 1),
])
def test_the_fifo_for_a_stream_clock(aclk, buffering, depth, setting, status):
    stream = json_of("timing", "1080p60", "--aclk", aclk, status=status)["stream"]
    assert stream["buffering"] == buffering
    assert (stream["least_fifo_depth"], stream["fifo_setting"]) == (depth, setting)


def test_the_fifo_in_words():
    assert "Video In's least FIFO depth is 224: choose 1024." in rows_of("1080p60", "--aclk=133.65")
    assert "Video In overflows at any FIFO depth." in rows_of("1080p60", "--aclk=100", status=1)


@pytest.mark.parametrize("aclk", ["150", "150M", "150 MHz", "150000khz", "150e6", "150000000"])
def test_frequencies_as_people_write_them(aclk):
    assert json_of("timing", "1080p60", "--aclk", aclk)["stream"]["aclk_hz"] == 150_000_000


# 24-bit 1080p60 is 3.564 Gb/s within a line and 3.1104 Gb/s over one.
@pytest.mark.parametrize("arguments, carries, words", [
    ("--vdma-width 32", None, "needs 111.375 MHz, or 97.2 MHz with a line buffer"),
    ("--vdma-width 64 --aclk 148.5", True, "at 148.5 MHz carries it, at 38% load"),
    ("--vdma-width 32 --vdma-clock 100", True, "only with a line buffer"),
    ("--vdma-width 32 --vdma-clock 95 --aclk 150", False, "cannot carry it"),
    ("--vdma-width 32 --pixels-per-clock 2", False, "48 bits is wider than its memory bus"),
    ("--vdma-width 64 --vdma-clock 100 --efficiency 0.4", False, "needs 139.219 MHz"),
])
def test_whether_a_vdma_carries_the_mode(arguments, carries, words):
    status = 1 if carries is False else 0
    vdma = json_of("timing", "1080p60", *arguments.split(), status=status)["vdma"]
    assert vdma["carries"] is carries
    assert words in vdma["message"]
    assert vdma["message"] in rows_of("1080p60", *arguments.split(), status=status)


@pytest.mark.parametrize("modeline, limit", [
    ("100 21846 21900 22000 22100 8 9 10 11", "HSIZE"),
    ("100 8 9 10 11 8192 8200 8210 8220", "VSIZE"),
])
def test_no_clock_helps_past_a_vdmas_sizes(modeline, limit):
    assert limit in output_of("timing", modeline, "--vdma-width", 512, status=1)


def test_the_list_of_modes():
    assert "1080p60 16 1920x1080 2200x1125 148.500 MHz" in rows_of("--list")
    assert "1920x1200p60rb" in [mode["mode"] for mode in json_of("timing", "--list")["modes"]]


@pytest.mark.parametrize("arguments, words", [
    ((), "MODE is required"),
    (("1080p61",), "The nearest are 1080p60"),
    (("hd",), "There is no mode"),
    (("vic:250",), "The nearest are vic:"),
    (("148.5 1920 1900 2052 2200 1080 1084 1089 1125",), "must rise"),
    (("1080p60", "--list"), "excludes"),
    (("1080p60", "--aclk", "fast"), "--aclk takes a frequency"),
    (("1080p60", "--aclk", "0"), "--aclk takes a frequency"),
    (("1080p60", "--aclk", "nan"), "--aclk takes a frequency"),
    (("1080p60", "--aclk", ""), "--aclk takes a frequency"),
    (("1080p60", "--aclk", "150 MB"), "--aclk takes a frequency"),
    (("1080p60", "--pixels-per-clock", "0"), "--pixels-per-clock"),
    (("1080p60", "--component-width", "17"), "--component-width"),
    (("1080p60", "--stream-format", "yuv"), "one of auto, yuv422"),
    (("1080p60", "--vsync", "late"), "one of ug934, exact"),
    (("1080p60", "--vdma-width", "48"), "512 or 1024 bits, not 48"),
    (("1080p60", "--vdma-clock", "100"), "requires --vdma-width"),
    (("1080p60", "--vdma-width", "64", "--efficiency", "80"), "--efficiency is from"),
])
def test_bad_input(arguments, words):
    assert words in refusal_of("timing", *arguments)
