"""The CI job, and the sender and checker that run in two processes."""

import os
import re
import signal
import socket
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from qa import SOURCE, in_scratch_directory, run  # noqa: F401

EXAMPLES = SOURCE / "examples/qa"


def properties_of(path):
    return {item.get("name"): item.get("value")
            for item in ElementTree.parse(path).iter("property")}


def failures_in(path):
    return [failure.get("message") for failure in ElementTree.parse(path).iter("failure")]


@pytest.mark.parametrize("design, verdict", [
    ("", "pass"), ("vdmasink link=a inject=frame-dropped@7 axistreamsrc link=a", "fail")])
def test_the_ci_job_leaves_what_its_server_collects(design, verdict):
    job = (EXAMPLES / "gitlab-ci.yml").read_text()
    script, pages = re.findall(r"^ +- (.*)", job, re.MULTILINE)
    [reports] = re.findall(r"junit: (.*)", job)
    Path("examples").symlink_to(EXAMPLES.parent)

    result = run("bash", "-c", script, DESIGN=design)
    assert (result.returncode == 0) == (verdict == "pass"), result.stdout
    assert [properties_of(path)["verdict"] for path in Path().glob(reports)] == [verdict] * 2
    assert [f'id="verdict">{verdict}<' in path.read_text(encoding="utf-8")
            for path in Path().glob(pages)] == [True] * 2


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def status_over_rtp(*design):
    port = free_port()
    with subprocess.Popen([EXAMPLES / "rtp-checker", "12", port], stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, start_new_session=True) as checker:
        try:
            assert any("to PLAYING" in line for line in checker.stdout)
            sender = run(EXAMPLES / "rtp-sender", "12", port, *design)
            assert sender.returncode == 0, sender.stdout
            checker.communicate(timeout=120)
        finally:
            if checker.poll() is None:
                os.killpg(checker.pid, signal.SIGKILL)
    return checker.returncode


def test_video_over_rtp_passes():
    assert status_over_rtp() == 0
    report = properties_of("rtp.xml")
    assert (report["verdict"], report["frames"]) == ("pass", "12")


def test_a_wrong_hue_fails_over_rtp():
    assert status_over_rtp("videobalance", "hue=0.2") != 0
    assert failures_in("rtp.xml") == ["12 pixels-differ"]


def test_the_checker_fails_without_a_sender():
    assert run(EXAMPLES / "rtp-checker", "12", free_port(), WAIT_MS="100").returncode != 0
    assert properties_of("rtp.xml")["verdict"] == "fail"
