"""Runs pipelines that end in framecheck, in the current directory."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest

import gst_launch

SOURCE = gst_launch.SOURCE_DIR
DATA = SOURCE / "tests/data"


@pytest.fixture(autouse=True)
def in_scratch_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*command, **environment):
    """The finished process, with all that it printed in `stdout`."""
    return gst_launch.run(*command, stderr=subprocess.STDOUT, errors="replace",
                          env=os.environ | environment)


def launch(line):
    return run("gst-launch-1.0", *shlex.split(line))


def must_launch(line):
    result = launch(line)
    assert result.returncode == 0, result.stdout


def video(pixels="RGB", width=160, height=16):
    return f"video/x-raw,format={pixels},width={width},height={height},framerate=30/1"


def moving(frames, *shape):
    return f"tpgsrc num-buffers={frames} pattern=zone-plate motion=true ! {video(*shape)}"


def raw(path, pixels="rgb", width=160, height=16):
    return (f"filesrc location={shlex.quote(str(path))} ! "
            f"rawvideoparse format={pixels} width={width} height={height}")


def read_report(path="report.json"):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def check(upstream, properties=""):
    """The report, which the exit status must agree with."""
    result = launch(f"{upstream} ! framecheck report=report.json {properties} ! fakesink")
    report = read_report()
    assert (result.returncode == 0) == (report["verdict"] == "pass"), result.stdout
    return report


def faults_in(report):
    return [(fault["kind"], fault["frame"], fault["line"]) for fault in report["faults"]]


def refusal(upstream, properties):
    """The error of a run that cannot be judged, which is printed and is in the report."""
    result = launch(f"{upstream} ! framecheck report=report.json fail=0 {properties} ! fakesink")
    report = read_report()
    assert result.returncode != 0
    assert report["verdict"] == "fail"
    assert report["error"] in result.stdout
    return report["error"]
