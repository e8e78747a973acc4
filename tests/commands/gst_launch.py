"""Runs GStreamer's tools, and finds what the tests give them."""

import os
import subprocess
from pathlib import Path

import pytest

SOURCE_DIR = Path(__file__).resolve().parents[2]
BUILD_DIR = Path(os.environ.get("AXIVIDEO_BUILD_DIR", SOURCE_DIR / "build"))
HANG_LIMIT = 300


def run(*command, **options):
    """The finished process, with its output as text. `options` go to subprocess.run."""
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True,
                "timeout": HANG_LIMIT}
    return subprocess.run([str(word) for word in command], check=False, **(defaults | options))


def launch(line, **options):
    """Runs a pipeline, whose words must have no spaces in them."""
    return run("gst-launch-1.0", *line.split(), **options)


def launch_cleanly(line, **options):
    result = launch(line, **options)
    assert result.returncode == 0, result.stderr
    assert "WARNING" not in result.stdout + result.stderr
    return result


def real_clip():
    found = run(SOURCE_DIR / "scripts/find-clip")
    if found.returncode != 0:
        pytest.skip("Megamind.avi was not found: install opencv-doc")
    return Path(found.stdout.strip())
