"""Runs the axivideo command as a user would."""

import json
import os
import subprocess
from pathlib import Path

import pytest


def axivideo(*arguments, **options):
    """The finished process, with its output as text. `options` go to subprocess.run."""
    built = Path(os.environ["AXIVIDEO_BUILD_DIR"], "fpga/cli/axivideo")
    program = Path(os.environ.get("AXIVIDEO_COMMAND", built))
    if not program.exists():
        pytest.skip("the axivideo command was not built")
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "timeout": 120}
    return subprocess.run([program, *map(str, arguments)], check=False, **(defaults | options))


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
