"""examples/quickstart, in a checkout whose set-up and build are done already."""

import shutil
import struct

import pytest

from gst_launch import BUILD_DIR, SOURCE_DIR, real_clip, run


@pytest.fixture(name="checkout")
def checkout_fixture(tmp_path):
    """Its scripts only note their calls: the real ones would rebuild what other tests are using."""
    root = tmp_path / "check out"
    (root / "examples").mkdir(parents=True)
    (root / "scripts").mkdir()
    (root / "build").symlink_to(BUILD_DIR)
    for name in ("quickstart", "round-trip"):
        shutil.copy(SOURCE_DIR / "examples" / name, root / "examples")
    for name, status in (("setup", 0), ("build", 0), ("find-clip", 1)):
        script = root / "scripts" / name
        script.write_text(f'#!/bin/sh\necho {name} "$@" >>calls\nexit {status}\n')
        script.chmod(0o755)
    yield root
    shutil.rmtree(root)


def size_of(png):
    data = png.read_bytes()
    assert data.startswith(b"\x89PNG")
    return struct.unpack(">II", data[16:24])


def test_a_real_clip_comes_back_and_leaves_a_picture(checkout):
    out = checkout / "my out"
    result = run(checkout / "examples/quickstart", real_clip(), out)
    assert result.returncode == 0, result.stderr
    assert "bit for bit" in result.stdout and str(out / "frame.png") in result.stdout
    assert size_of(out / "frame.png") == (720, 528)
    assert sorted(path.name for path in out.iterdir()) == ["frame.png", "stream.axis"]

    setup, build = (checkout / "calls").read_text().splitlines()
    assert setup == "setup build run clip"
    assert (BUILD_DIR / build.removeprefix("build ")).is_file()


def test_without_a_clip_it_says_so_and_sends_a_pattern(checkout):
    result = run(checkout / "examples/quickstart")
    assert result.returncode == 0, result.stderr
    assert "no clip was found" in result.stdout
    assert size_of(checkout / "quickstart-out/frame.png") == (640, 480)


def test_a_file_that_is_no_clip_fails(checkout):
    result = run(checkout / "examples/quickstart", checkout / "scripts/setup")
    assert result.returncode != 0
    assert "bit for bit" not in result.stdout
