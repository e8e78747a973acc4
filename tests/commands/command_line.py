"""Runs the axivideo command as a user would."""

import json
import os
from pathlib import Path

import pytest

from gst_launch import BUILD_DIR, run


def axivideo(*arguments, **options):
    """The finished process, with its output as text. `options` go to subprocess.run."""
    program = Path(os.environ.get("AXIVIDEO_COMMAND", BUILD_DIR / "fpga/cli/axivideo"))
    if not program.exists():
        pytest.skip("the axivideo command was not built")
    return run(program, *arguments, **options)


def output_of(*arguments, status=0):
    result = axivideo(*arguments)
    assert result.returncode == status, result.stderr
    return result.stdout


def json_of(*arguments, status=0):
    return json.loads(output_of(*arguments, "--json", status=status))


def refusal_of(*arguments):
    """The message of a command that must not be able to run."""
    result = axivideo(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("axivideo: ")
    return result.stderr
