"""A real clip comes back from the bus bit for bit."""

import pytest

from gst_launch import launch_cleanly, real_clip

FRAMES = 30
PIXELS = 720 * 528


@pytest.mark.parametrize("video, bytes_per_pixel, pixels_per_clock",
                         [("RGB", 3, 2), ("NV12", 1.5, 1), ("I422_10LE", 4, 4)])
def test_the_clip_survives_a_file_and_a_link(tmp_path, video, bytes_per_pixel, pixels_per_clock):
    (tmp_path / "clip.avi").symlink_to(real_clip())
    launch_cleanly(
        f"filesrc location=clip.avi ! avidemux ! avdec_mpeg4 ! videoconvert ! "
        f"video/x-raw,format={video} ! identity eos-after={FRAMES + 1} ! tee name=t "
        "t. ! queue ! filesink location=sent.raw async=false "
        f"t. ! queue ! vdmasink location=s.axis link=l pixels-per-clock={pixels_per_clock} "
        "timeout-ms=0 axistreamsrc link=l timeout-ms=0 ! filesink location=linked.raw",
        cwd=tmp_path)
    launch_cleanly("axistreamsrc location=s.axis ! filesink location=read.raw", cwd=tmp_path)

    sent = (tmp_path / "sent.raw").read_bytes()
    # The decoder adds the frames that it still held at EOS.
    assert len(sent) / (PIXELS * bytes_per_pixel) in range(FRAMES, FRAMES + 10)
    assert len(set(sent[-100_000:])) > 16, "the clip is no flat field"
    for name in ("linked.raw", "read.raw"):
        unchanged = (tmp_path / name).read_bytes() == sent
        assert unchanged, name
    for large in tmp_path.iterdir():
        large.unlink()
