"""PSNR and SSIM are FFmpeg's, and regions leave out what they say and no more."""

import statistics

import pytest

from peer_ffmpeg import (HEIGHT, WIDTH, clip_frames, ffmpeg, figures, mean_psnr, raw_input,
                         write_clip)
from qa import check, faults_in, in_scratch_directory, must_launch, raw, refusal  # noqa: F401

BOTH = f"{raw_input('got.raw')} {raw_input('sent.raw')}"
GOT = raw("got.raw", "i420", WIDTH, HEIGHT)
SENT = raw("sent.raw", "i420", WIDTH, HEIGHT)


def assert_agrees(report, psnr, ssim):
    assert report["quality"] == {
        "psnr": pytest.approx({"least": min(psnr), "mean": mean_psnr(psnr)}, abs=0.005),
        "ssim": pytest.approx({"least": min(ssim), "mean": statistics.mean(ssim)}, abs=0.0002)}


def x264(kilobits):
    return f"x264enc bitrate={kilobits} threads=1 ! avdec_h264"


def encode(kilobits, frames=slice(80, 120)):
    """These frames have a cut in them."""
    write_clip("sent.raw", clip_frames()[frames])
    must_launch(f"{SENT} ! {x264(kilobits)} ! filesink location=got.raw")


@pytest.mark.parametrize("kilobits", [30, 120, 600])
def test_x264_passes_and_fails_where_ffmpeg_says(kilobits):
    encode(kilobits)
    psnr, ssim = figures(BOTH)
    report = check(GOT, f"reference=sent.raw min-psnr={min(psnr) - 0.05} "
                        f"min-ssim={min(ssim) - 0.002}")
    assert report["verdict"] == "pass"
    assert_agrees(report, psnr, ssim)

    for name, values in ("min-psnr", psnr), ("min-ssim", ssim):
        threshold = statistics.median(values)
        report = check(GOT, f"reference=sent.raw {name}={threshold}")
        assert faults_in(report) and [fault[:2] for fault in faults_in(report)] == [
            ("pixels-differ", frame) for frame, value in enumerate(values) if value < threshold]
        assert name in report["faults"][0]["message"]


@pytest.mark.parametrize("ours, stored, planar", [
    ("nv12", "nv12", "yuv420p"), ("yuy2", "yuyv422", "yuv422p"), ("rgb", "rgb24", "gbrp"),
    ("bgrx", "bgr0", "gbrp"), ("gray8", "gray", "gray"), ("gray16-le", "gray16le", "gray16le"),
    ("i422-10le", "yuv422p10le", "yuv422p10le"), ("p010-10le", "p010le", "yuv420p10le"),
    ("gbr-12le", "gbrp12le", "gbrp12le")])
def test_the_figures_are_ffmpegs_in_other_formats(ours, stored, planar):
    write_clip("clip.raw", clip_frames()[10:13])
    size = "152x102"
    for name, spoil in ("sent", "null"), ("got", "noise=alls=12:allf=t"):
        ffmpeg(f"{raw_input('clip.raw')} -vf {spoil} -s {size} -pix_fmt {stored} "
               f"-f rawvideo {name}.raw")
    inputs = f"{raw_input('got.raw', stored, size)} {raw_input('sent.raw', stored, size)}"
    assert_agrees(check(raw("got.raw", ours, 152, 102), "reference=sent.raw min-ssim=0.1"),
                  *figures(inputs, f"format={planar}"))


def test_a_border_gives_the_figures_of_a_crop():
    encode(60, slice(10, 15))
    assert_agrees(check(GOT, "reference=sent.raw min-ssim=0.1 border=6"),
                  *figures(BOTH, f"crop={WIDTH - 12}:{HEIGHT - 12}:6:6"))


def test_identical_video_has_no_psnr_and_ssim_is_measured_on_request():
    write_clip("sent.raw", clip_frames()[10:13])
    endless = {"least": None, "mean": None}
    assert check(SENT, "reference=sent.raw")["quality"] == {"psnr": endless, "ssim": None}
    assert check(SENT, "reference=sent.raw min-ssim=1")["quality"] == {
        "psnr": endless, "ssim": {"least": 1, "mean": 1}}
    assert "quality" not in check(SENT)


def test_a_threshold_tells_a_colour_cast_from_coding():
    encode(600, slice(10, 15))
    assert check(GOT, "reference=sent.raw min-psnr=38")["verdict"] == "pass"
    assert check(GOT, "reference=sent.raw min-psnr=38 tolerance=1")["verdict"] == "fail"
    ffmpeg(f"{raw_input('sent.raw')} -vf lutyuv=u=val+20 -f rawvideo got.raw")
    assert check(GOT, "reference=sent.raw tolerance=22")["verdict"] == "pass"
    assert check(GOT, "reference=sent.raw tolerance=22 min-psnr=38")["counts"] == {
        "pixels-differ": 5}


def test_stamps_through_a_codec_are_left_out_of_the_figures():
    write_clip("sent.raw", clip_frames()[10:20])
    report = check(f"{SENT} ! framestamp ! {x264(900)}", "reference=sent.raw min-psnr=36")
    assert (report["verdict"], report["checks"]["uncompared_columns"]) == ("pass", 128)


def spoil(*pixels):
    frames = [bytearray(frame) for frame in clip_frames()[10:12]]
    write_clip("sent.raw", frames)
    for x, y in pixels:
        frames[1][y * WIDTH + x] ^= 0x80
    write_clip("got.raw", frames)


@pytest.mark.parametrize("regions, hidden, shown", [
    ("ignore=11,21,30,5;100,0,92,128", [(11, 21), (40, 25), (191, 127)],
     [(10, 21), (41, 25), (11, 20), (40, 26), (99, 0)]),
    ("border=3", [(2, 64), (189, 64), (96, 2), (96, 125)], [(3, 3), (188, 124)])])
def test_regions_end_on_their_exact_pixel(regions, hidden, shown):
    spoil(*hidden)
    assert check(GOT, f"reference=sent.raw {regions}")["verdict"] == "pass"
    for x, y in shown:
        spoil(*hidden, (x, y))
        [fault] = check(GOT, f"reference=sent.raw {regions}")["faults"]
        assert (fault["pixel"], fault["line"], fault["differing_pixels"]) == (x, y, 1)


@pytest.mark.parametrize("properties, reason", [
    ("min-psnr=30", "min-psnr needs a reference"),
    ("min-ssim=0.9", "min-ssim needs a reference"),
    ("ignore=0,0,4,4", "ignore needs a reference"),
    ("border=2", "border needs a reference"),
    ("reference=sent.raw ignore=1,2,3", "X,Y,W,H"),
    ("reference=sent.raw ignore=1,2,-3,4", "X,Y,W,H"),
    ("reference=sent.raw ignore=1,2,0,4", "is empty"),
    ("reference=sent.raw ignore=190,0,3,4", "190,0,3,4 of ignore reaches outside the 192x128"),
    ("reference=sent.raw border=64", "border leaves nothing"),
    ("reference=sent.raw ignore=0,0,192,60;0,60,192,68", "ignore leaves nothing"),
    ("reference=sent.raw border=60 min-ssim=0.5", "min-ssim needs 8x8"),
    ("max-frozen=2 border=64", "border leaves nothing")])
def test_settings_that_cannot_be_checked_are_refused(properties, reason):
    spoil()
    assert reason in refusal(SENT, properties)


def test_regions_and_a_stamp_must_leave_something():
    spoil()
    assert "leave nothing" in refusal(f"{SENT} ! framestamp",
                                      "reference=sent.raw ignore=120,0,72,128")
