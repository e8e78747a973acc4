"""What framecheck can tell without stamps or a reference."""

import random

import pytest

from peer_ffmpeg import HEIGHT, WIDTH, clip_frames, write_clip
from qa import check, in_scratch_directory, moving, raw, refusal, video  # noqa: F401

GOT = raw("got.raw", "i420", WIDTH, HEIGHT)
LUMA = WIDTH * HEIGHT


def findings(frames, properties, between="identity"):
    write_clip("got.raw", frames)
    report = check(f"{GOT} ! {between}", properties)
    assert "error" not in report
    return [(fault["kind"], fault["frame"]) for fault in report["faults"]]


def noisy(frame, most, seed):
    noise = random.Random(seed).choices(range(-most, most + 1), k=LUMA)
    return bytes(min(max(a + b, 0), 255) for a, b in zip(frame, noise)) + frame[LUMA:]


@pytest.mark.parametrize("between", ["identity", "x264enc bitrate=60 threads=1 ! avdec_h264",
                                     "videoconvert ! video/x-raw,format=RGB"])
def test_the_real_clips_still_and_dark_scenes_raise_no_alarm(between):
    """At the settings that docs/qa-quality.md suggests."""
    assert findings(clip_frames(), "max-frozen=15 max-black=15", between) == []


@pytest.mark.parametrize("between", ["identity", "framestamp",
                                     "videoconvert dither=none ! video/x-raw,format=v210"])
def test_a_freeze_is_one_fault_once_it_passes_the_limit(between):
    clip = clip_frames()[10:30]
    frames = clip[:6] + [clip[5]] * 4 + clip[6:]
    assert findings(frames, "max-frozen=4", between) == []
    assert findings(frames, "max-frozen=3", between) == [("frame-frozen", 6)]
    assert findings(frames * 2, "max-frozen=1", between) == [("frame-frozen", 6),
                                                             ("frame-frozen", 30)]


def test_noise_shows_that_a_sensor_is_alive_unless_it_is_tolerated():
    frames = [noisy(clip_frames()[10], 1, seed) for seed in range(6)]
    assert findings(frames, "max-frozen=2") == []
    assert findings(frames, "max-frozen=2 tolerance=1") == []
    assert findings(frames, "max-frozen=2 tolerance=2") == [("frame-frozen", 1)]


def test_a_field_is_compared_with_the_last_of_its_kind():
    fields = f"{video()},interlace-mode=alternate".replace("x-raw", "x-raw(format:Interlaced)")
    still = f"tpgsrc num-buffers=12 pattern=zone-plate ! {fields}"
    [fault] = check(still, "max-frozen=3")["faults"]
    assert (fault["kind"], fault["frame"]) == ("frame-frozen", 2)
    assert check(still.replace("!", "motion=true !"), "max-frozen=1")["verdict"] == "pass"


def test_one_moving_pixel_is_life_unless_it_is_ignored():
    frames = [bytearray(clip_frames()[10]) for _ in range(6)]
    for number, frame in enumerate(frames):
        frame[37 * WIDTH + 50] = number
    assert findings(frames, "max-frozen=1") == []
    assert findings(frames, "max-frozen=1 ignore=50,37,1,1") == [("frame-frozen", 1)]


@pytest.mark.parametrize("pixels", ["I420", "RGB", "GRAY8", "v210", "P010_10LE", "RGB16"])
def test_black_with_noise_is_black(pixels):
    black = [noisy(clip_frames()[0], 5, seed) for seed in range(4)]
    frames = clip_frames()[10:13] + black + clip_frames()[13:15]
    convert = f"videoconvert ! video/x-raw,format={pixels}"
    assert findings(frames, "max-black=4", convert) == []
    assert findings(frames, "max-black=3", convert) == [("frame-black", 3)]


def test_black_is_seen_beside_a_stamp_and_is_not_also_frozen():
    assert findings([clip_frames()[0]] * 5, "max-black=3 max-frozen=2", "framestamp") == [
        ("frame-black", 0)]


def test_a_dim_scene_is_not_black():
    dim = bytes(16 + max(value - 16, 0) // 4 for value in range(256))
    frames = [frame[:LUMA].translate(dim) + frame[LUMA:] for frame in clip_frames()[10:14]]
    assert findings(frames, "max-black=1") == []


def test_a_small_caption_does_not_hide_black_video():
    def captioned(lines):
        luma = (b"\xeb" * 48 + b"\x10" * (WIDTH - 48)) * lines
        return [luma.ljust(LUMA, b"\x10") + b"\x80" * (LUMA // 2)] * 3

    assert findings(captioned(2), "max-black=2") == [("frame-black", 0)]
    assert findings(captioned(10), "max-black=2") == []


def claiming(rate):
    return f"{moving(40)} ! capssetter caps=video/x-raw,framerate={rate}"


def test_timestamps_are_judged_against_the_rate_in_the_caps():
    report = check(claiming("30000/1001"), "max-jitter-ms=0.1")
    assert report["verdict"] == "pass"
    assert report["timing"] == pytest.approx({"rate": 30, "greatest_jitter_ns": 33333}, rel=1e-3)
    # No one frame of these is off by the limit.
    for rate, word in ("25/1", "faster"), ("35/1", "slower"):
        [fault] = check(claiming(rate), "max-jitter-ms=10")["faults"]
        assert fault["kind"] == "frame-timing" and word in fault["message"]
    [fault] = check(claiming("15/1"), "max-jitter-ms=10")["faults"]
    assert (fault["frame"], fault["expected"], fault["observed"]) == (1, 66666667, 33333333)


def test_a_live_source_is_judged_by_when_its_frames_come():
    slow = f"videotestsrc is-live=true num-buffers=5 ! {video()} ! identity sleep-time=80000"
    [fault] = check(slow, "max-jitter-ms=20")["faults"]
    assert fault["kind"] == "frame-timing" and "arrival" in fault["message"]
    assert check(slow, "max-latency-ms=40")["counts"] == {"latency": 5}
    assert check(slow, "max-latency-ms=600000 max-jitter-ms=600000")["verdict"] == "pass"


def test_latency_is_limited_from_the_stamp():
    slow = f"{moving(3)} ! framestamp ! identity sleep-time=20000"
    report = check(slow, "max-latency-ms=10")
    assert report["counts"] == {"latency": 3}
    assert report["faults"][0]["observed"] >= 20e6
    assert check(slow, "max-latency-ms=600000")["verdict"] == "pass"


def test_a_limit_that_cannot_be_checked_is_no_pass():
    assert "could not be checked" in check(moving(3), "max-latency-ms=10")["error"]
    assert "could not be checked" in check(moving(1), "max-jitter-ms=10")["error"]
    assert "needs a frame rate" in refusal(claiming("0/1"), "max-jitter-ms=10")
