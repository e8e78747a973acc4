"""References of every kind, and frames without stamps that find their place in them."""

from pathlib import Path

import pytest

from gst_launch import real_clip
from peer_ffmpeg import HEIGHT, WIDTH, clip_frames, ffmpeg, raw_input, write_clip
from qa import check, in_scratch_directory, must_launch, raw, refusal  # noqa: F401

GOT = raw("got.raw", "i420", WIDTH, HEIGHT)
LOSSLESS = {"r.y4m": "", "r.mkv": "-c:v ffv1", "r.mp4": "-c:v libx264 -qp 0",
            "nameless": "-c:v ffv1 -f avi", "r.crc": "-f framehash -hash crc32"}


def scene(count=30):
    return clip_frames()[20:20 + count]


def make_reference(name, frames, options=""):
    """The property that names it."""
    write_clip("sent.raw", frames)
    if name != "sent.raw":
        ffmpeg(f"{raw_input('sent.raw')} {LOSSLESS.get(name, '')} {options} {name}")
    return f"{'expected-checksums' if name.endswith('.crc') else 'reference'}={name}"


def findings(order, frames, properties):
    write_clip("got.raw", [frames[number] for number in order])
    report = check(GOT, properties)
    assert "error" not in report
    return [(fault["kind"], fault["frame"]) for fault in report["faults"]]


@pytest.mark.parametrize("name", ["sent.raw", *LOSSLESS])
def test_a_lost_frame_is_one_fault_against_any_reference(name):
    frames = scene()
    reference = make_reference(name, frames)
    assert findings(range(30), frames, reference) == []
    assert findings([0, 1, 2, *range(4, 30)], frames, reference) == [("frame-dropped", 3)]
    write_clip("got.raw", frames[:29])
    assert "ended after 29 frames" in check(GOT, reference)["error"]
    write_clip("got.raw", scene(31))
    assert "ran out" in refusal(GOT, reference)


@pytest.mark.parametrize("order, faults", [
    (range(2, 30), [("frame-dropped", 0), ("frame-dropped", 1)]),
    ([*range(5), *range(25, 30)], [("frame-dropped", number) for number in range(5, 25)]),
    ([*range(5), 4, *range(5, 30)], [("frame-repeated", 4)]),
    ([*range(5), 6, 5, *range(7, 30)], [("frame-reordered", 5)]),
    ([0, 1, 20, *range(3, 30)], [("frame-dropped", 2), ("frame-repeated", 20),
                                 ("frame-reordered", 20)]),
    ([*range(5), 30, *range(6, 30)], [("pixels-differ", 5)]),
    ([*range(5), 30, *range(5, 30)], [("pixels-differ", 5)])])
def test_frames_out_of_place_are_named(order, faults):
    frames = scene()
    reference = make_reference("r.mkv", frames)
    assert findings(order, [*frames, clip_frames()[200]], reference) == faults


def test_a_loss_and_expected_frames_count_once():
    frames = scene()
    reference = make_reference("sent.raw", frames)
    assert findings([0, 1, 2, *range(4, 30)], frames, f"{reference} expected-frames=30") == [
        ("frame-dropped", 3)]


@pytest.mark.parametrize("threshold", [20, 36])
@pytest.mark.parametrize("lost", [3, 27])
def test_a_lost_frame_is_placed_through_a_codec(threshold, lost):
    """At 20 dB every frame would pass for its neighbour."""
    frames = scene()
    reference = make_reference("r.y4m", frames)
    write_clip("got.raw", frames[:lost] + frames[lost + 1:])
    report = check(f"{GOT} ! x264enc bitrate=600 threads=1 ! avdec_h264",
                   f"{reference} min-psnr={threshold}")
    assert [(fault["kind"], fault["frame"]) for fault in report["faults"]] == [
        ("frame-dropped", lost)]


@pytest.mark.parametrize("order, faults", [
    ([*range(5), 4, *range(6, 20)], [("frame-repeated", 4), ("frame-dropped", 5)]),
    ([*range(5), 6, 5, *range(7, 20)], [("frame-reordered", 5)]),
    ([*range(5), 6, 7, *range(7, 20)], [("frame-dropped", 5), ("frame-repeated", 7)]),
    ([*range(5), *range(4, 12), *range(13, 20)], [("frame-repeated", 4), ("frame-dropped", 12)])])
@pytest.mark.parametrize("between", ["identity", "x264enc pass=quant quantizer=10 ! avdec_h264"])
def test_a_low_threshold_excuses_no_frame_that_is_plainly_another(order, faults, between):
    frames = scene(20)
    reference = make_reference("sent.raw", frames)
    write_clip("got.raw", [frames[number] for number in order])
    report = check(f"{GOT} ! {between}", f"{reference} min-psnr=20")
    assert [(fault["kind"], fault["frame"]) for fault in report["faults"]] == faults


def test_a_low_threshold_excuses_no_exchange_of_the_first_frames():
    frames = scene(6)
    reference = make_reference("sent.raw", frames)
    assert findings([1, 0, 2, 3, 4, 5], frames, f"{reference} min-psnr=20") == [
        ("frame-reordered", 0)]


def test_a_filter_over_time_repeats_no_frame():
    frames = [scene(1)[0]] * 4 + scene(12)
    reference = make_reference("sent.raw", frames)
    ffmpeg(f"{raw_input('sent.raw')} -vf tblend=all_expr=0.2*A+0.8*B -f rawvideo late.raw")
    write_clip("got.raw", [frames[0], Path("late.raw").read_bytes()])
    assert check(GOT, f"{reference} min-psnr=20")["faults"] == []


@pytest.mark.parametrize("name", ["r.y4m", "r.mkv"])
def test_a_reference_may_have_another_layout_and_stamps(name):
    write_clip("got.raw", scene(4))
    must_launch(f"{GOT} ! framestamp ! filesink location=stamped.raw")
    reference = make_reference(name, [Path("stamped.raw").read_bytes()])
    report = check(f"{GOT} ! framestamp ! videoconvert ! video/x-raw,format=NV12", reference)
    assert (report["verdict"], report["checks"]["uncompared_columns"]) == ("pass", 0)


def test_a_deep_y4m_is_read():
    make_reference("r.y4m", scene(3), "-pix_fmt yuv422p10le -strict -1")
    ffmpeg("-i r.y4m -f rawvideo got.raw")
    assert check(raw("got.raw", "i422-10le", WIDTH, HEIGHT), "reference=r.y4m")["verdict"] == "pass"


def test_the_real_clip_with_its_sound_is_its_own_reference():
    report = check(f"filesrc location={real_clip()} ! decodebin ! video/x-raw",
                   f"reference={real_clip()}")
    assert (report["verdict"], report["frames"]) == ("pass", 270)


@pytest.mark.parametrize("first", [0, 1])
def test_numbered_pngs(first):
    reference = make_reference("f%03d.png", scene(6), f"-start_number {first}")
    ffmpeg("-i f%03d.png -vf select=n-2 -fps_mode passthrough -pix_fmt rgb24 -f rawvideo got.raw")
    video = raw("got.raw", "rgb", WIDTH, HEIGHT)
    [fault] = check(video, reference)["faults"]
    assert (fault["kind"], fault["frame"]) == ("frame-dropped", 2)
    Path("f003.png").unlink()
    assert "lacks" in refusal(video, reference)
    assert "number 0 or 1" in refusal(video, "reference=g%d.png")


def test_one_jpeg_stands_for_every_frame():
    make_reference("r.jpg", scene(1))
    must_launch("filesrc location=r.jpg ! decodebin ! filesink location=one.raw")
    write_clip("got.raw", [Path("one.raw").read_bytes()] * 3)
    assert check(GOT, "reference=r.jpg")["verdict"] == "pass"


@pytest.mark.parametrize("name, options, reason", [
    ("r.y4m", "-s 96x64", "is of another size: it is 96x64"),
    ("r.mkv", "-s 96x64", "is of another size: it is 96x64"),
    ("r.y4m", "-pix_fmt yuv444p", "is of another format"),
    ("r.mkv", "-pix_fmt yuv422p", "is of another format"),
    ("r.y4m", "-pix_fmt yuv411p", "cannot be decoded: its colour space"),
    ("r.mkv", "-pix_fmt yuv411p", "cannot be decoded: it is Y41B"),
    ("r.crc", "-s 96x64", "is of 96x64 video"),
    ("r.crc", "-pix_fmt rgb24", "with 73728 bytes in a frame"),
    ("r.crc", "-hash md5", "its hash is"),
    ("r.crc", "-c:v ffv1", "compressed frames"),
    ("adler.crc", "-f framecrc", "Adler-32")])
def test_an_unfit_reference_says_why(name, options, reason):
    write_clip("got.raw", scene(2))
    assert reason in refusal(GOT, make_reference(name, scene(2), options))


@pytest.mark.parametrize("name", ["r.y4m", "r.mp4"])
def test_a_damaged_reference_cannot_be_decoded(name):
    write_clip("got.raw", scene(2))
    reference = make_reference(name, scene(2))
    whole = Path(name).read_bytes()
    for damaged in whole[:len(whole) // 3], b"This is no video.":
        Path(name).write_bytes(damaged)
        assert "cannot be decoded" in refusal(GOT, reference)


def test_a_reference_without_video_says_so():
    write_clip("got.raw", scene(2))
    ffmpeg("-f lavfi -i sine=d=0.2 sound.mkv")
    assert "cannot be decoded: it has no video" in refusal(GOT, "reference=sound.mkv")


def test_framehash_rows_of_sound_are_passed_over():
    write_clip("got.raw", scene(3))
    ffmpeg(f"-f lavfi -i sine=d=0.2 {raw_input('got.raw')} -map 0 -map 1 "
           "-f framehash -hash crc32 r.crc")
    assert check(GOT, "expected-checksums=r.crc")["verdict"] == "pass"
