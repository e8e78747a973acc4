"""examples/rtl/check, which compares the example cores with their software references."""

from gst_launch import SOURCE_DIR, run


def test_the_sound_cores_pass_and_the_planted_bug_is_caught():
    result = run(SOURCE_DIR / "examples/rtl/check")
    assert result.returncode == 0, result.stdout + result.stderr
    for verdict in ("fifo.v passes.", "sobel.v passes.", "buggy_invert.v passes without stalls.",
                    "buggy_invert.v fails with them"):
        assert verdict in result.stdout
