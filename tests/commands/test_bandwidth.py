"""axivideo bandwidth. The unit tests hold the equations against all of UG934's tables."""

import pytest

from command_line import json_of, output_of, refusal_of


def bandwidths(arguments):
    transfers = json_of("bandwidth", *arguments.split())["transfers"]
    return [each["bits_per_second"] for each in transfers]


def test_two_sizes_are_a_scaler_as_in_table_2_3():
    lines = output_of("bandwidth", "720p60", "640x480p60", "--bpp", 16).splitlines()
    assert [" ".join(line.split()) for line in lines[4:]] == [
        "video input write peak 74.25 MHz 1.19 Gb/s 148 MB/s",
        "scaler input read average 55.30 MHz 0.88 Gb/s 111 MB/s",
        "scaler output write average 18.43 MHz 0.29 Gb/s 37 MB/s",
        "video output read peak 25.20 MHz 0.40 Gb/s 50 MB/s",
        "all writes 1.48 Gb/s 185 MB/s",
        "all reads 1.29 Gb/s 161 MB/s",
        "total 74.25 MHz 2.77 Gb/s 346 MB/s",
    ]


def test_one_size_is_a_frame_buffer():
    report = json_of("bandwidth", "--input", "1080p30", "--output", "1080p60",
                     "--pixels-per-clock", 2)
    assert (report["system"], report["least_clock_hz"]) == ("frame-buffer", 74_250_000)
    assert report["write_bits_per_second"] == 74_250_000 * 24
    assert report["read_bits_per_second"] == 148_500_000 * 24
    assert report["total_bits_per_second"] == 222_750_000 * 24


@pytest.mark.parametrize("arguments, pixels", [
    ("720p60 --system capture", [74_250_000]),
    ("720p60 --system display --fps 30", [37_125_000]),
    ("720p60 1080p60 --system memory-scaler", [55_296_000, 124_416_000]),
    ("720p60 --crop 640x480", [74_250_000, 18_432_000, 55_296_000, 74_250_000]),
])
def test_systems(arguments, pixels):
    assert bandwidths(arguments) == [24 * rate for rate in pixels]


def test_each_transfer_is_judged_against_the_vdma():
    arguments = ("bandwidth", "2160p30", "1080p60", "--vdma-width", 32, "--vdma-clock", "190MHz")
    # 6.08 Gb/s is above the input's average of 5.97, but below its lines' 6.22.
    transfers = json_of(*arguments, status=1)["transfers"]
    assert [each["vdma"]["carries"] for each in transfers] == [False, True, True, True]
    assert "cannot carry it: it needs 222.75 MHz" in output_of(*arguments, status=1)


@pytest.mark.parametrize("arguments, words", [
    ("", "is required"),
    ("720p60 1920x1081p60", "The nearest are 1080p60"),
    ("720p60 --system zoom", "one of capture, display"),
    ("720p60 1080p60 --system capture", "one mode, not two"),
    ("720p60 --crop 640", "such as 640x480"),
    ("720p60 --crop 4294967297x1", "such as 640x480"),
    ("720p60 --crop 0x0", "not a part of the 1280x720 input"),
    ("720p60 --crop 64x48 --system frame-buffer", "needs a scaler"),
    ("720p60 --bpp 0", "--bpp is from"),
    ("720p60 --bpp nan", "--bpp is from"),
    ("720p60 --fps 0", "--fps is from"),
    ("720p60 --vdma-width 64 --vdma-clock slow", "--vdma-clock takes a frequency"),
])
def test_bad_input(arguments, words):
    assert words in refusal_of("bandwidth", *arguments.split())
