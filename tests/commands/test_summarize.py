"""The last line of tests/run counts what really happened."""

import json
import os
import sys
import time

import pytest

from gst_launch import SOURCE_DIR, run

PASS = '<testcase classname="A" name="passes" status="run"/>'
FAIL = '<testcase classname="A" name="fails"><failure/><failure/></testcase>'
ERROR = '<testcase classname="A" name="errs"><error/></testcase>'
SKIP = '<testcase classname="A" name="skips"><skipped message="no\nboard"/></testcase>'
DISABLED = '<testcase classname="A" name="DISABLED_x" status="notrun"/>'


def summarize(build, *programs, age=0, stdout=""):
    """Each program is Meson's result and its report's cases, or None for no report."""
    (build / "meson-logs").mkdir()
    lines = []
    for number, (result, cases) in enumerate(programs):
        report = build / f"{number}.xml" if number % 2 else build / f"program{number}.xml"
        if cases is not None:
            report.write_text(f"<testsuites><testsuite>{cases}</testsuite></testsuites>")
            os.utime(report, (time.time() - age,) * 2)
        arguments = ["--junitxml", str(report)] if number % 2 else []
        lines.append(json.dumps({"name": f"p:unit / program{number}", "result": result,
                                 "stdout": stdout,
                                 "starttime": time.time() - 600, "command": ["x", *arguments]}))
    log = build / "meson-logs/testlog.json"
    log.write_text("".join(line + "\n" for line in lines))
    result = run(sys.executable, SOURCE_DIR / "tests/summarize.py", log)
    assert result.stderr == ""
    return result.returncode, result.stdout.splitlines()


@pytest.mark.parametrize("programs, status, counts", [
    ([("OK", PASS * 2), ("OK", PASS + SKIP + DISABLED)], 0, (3, 0, 2)),
    ([("FAIL", PASS + FAIL), ("FAIL", ERROR)], 1, (1, 2, 0)),
    ([("OK", PASS), ("SKIP", None)], 0, (1, 0, 1)),
    ([("OK", PASS), ("FAIL", None), ("TIMEOUT", None)], 1, (1, 2, 0)),
    pytest.param([("FAIL", PASS)], 1, (1, 1, 0), id="a leak found at exit"),
    pytest.param([("OK", PASS), ("FAIL", "<testcase")], 1, (1, 1, 0), id="a report cut short"),
    pytest.param([("OK", PASS), ("OK", "")], 1, (1, 1, 0), id="a program without tests"),
    pytest.param([("OK", SKIP)], 1, (0, 0, 1), id="nothing but skips"),
    pytest.param([], 1, (0, 0, 0), id="no programs"),
])
def test_counts_and_status(tmp_path, programs, status, counts):
    observed, lines = summarize(tmp_path, *programs)
    assert (observed, lines[-1]) == (status, "{} passed, {} failed, {} skipped".format(*counts))


def test_a_crash_does_not_count_the_report_of_an_earlier_run(tmp_path):
    assert summarize(tmp_path, ("FAIL", PASS * 5), age=3600) == (
        1, ["failed: p:unit / program0 (FAIL)", "0 passed, 1 failed, 0 skipped"])


def test_failures_and_skips_are_named(tmp_path):
    assert summarize(tmp_path, ("FAIL", FAIL + SKIP))[1][:2] == [
        "failed: A.fails", "skipped: A.skips: no board"]


def test_a_second_try_is_named(tmp_path):
    assert summarize(tmp_path, ("OK", PASS), stdout="noise\nretried: guest failed once\n") == (
        0, ["retried: guest failed once", "1 passed, 0 failed, 0 skipped"])
