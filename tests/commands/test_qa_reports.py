"""framecheck's reports and verdicts, and the examples."""

import os
import queue
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from qa import (SOURCE, check, faults_in, in_scratch_directory, launch, moving,  # noqa: F401
                must_launch, raw, read_report, run)
from qa_application import bindings

EXAMPLES = SOURCE / "examples/qa"
FAULTY = (f"{moving(6)} ! framestamp ! vdmasink link=a inject=eol-early@1:2,frame-dropped@3 "
          "axistreamsrc link=a")


def outcomes_in(path):
    cases = ElementTree.parse(path).iter("testcase")
    return {case.get("name"): case[0].tag if len(case) else "pass" for case in cases}


def test_one_report_holds_stream_faults_picture_faults_and_back_ends():
    report = check(FAULTY)
    assert [(fault["stream"], fault["kind"], fault["frame"]) for fault in report["faults"]] == [
        ("axistreamsrc0", "eol-early", 1), ("framecheck0", "frame-dropped", 3)]
    assert report["backends"] == {
        "tpgsrc0": "emulation", "vdmasink0": "emulation", "axistreamsrc0": "link"}


def test_a_fault_reaches_a_later_framecheck_with_its_details():
    must_launch(f"{moving(1)} ! filesink location=good.raw")
    report = check(f"{moving(1)} ! videoflip video-direction=horiz ! "
                   "framecheck reference=good.raw report=first.json fail=false")
    assert report["faults"][0]["cause"] == "flipped"
    assert report["faults"] == read_report("first.json")["faults"]


@pytest.mark.parametrize("between", [
    "videoconvert ! jpegenc ! jpegdec",
    "videoconvert ! jpegenc ! decodebin ! queue",
])
def test_a_fault_counts_even_if_an_element_swallows_its_event(between):
    must_launch(f"{moving(3)} ! vdmasink location=in.axis inject=no-sof@2")
    report = check(f"axistreamsrc name=in location=in.axis ! {between}")
    assert (report["verdict"], report["counts"]) == ("fail", {"no-sof": 1})
    assert report["faults"][0]["stream"] == "in"
    assert report["backends"] == {"in": "file"}


def test_junit_has_a_case_for_each_topic():
    assert launch(f"{FAULTY} ! framecheck report=a.xml ! fakesink").returncode != 0
    assert outcomes_in("a.xml") == {
        "run": "pass", "stream": "failure", "sequence": "failure", "pixels": "skipped"}
    suite = ElementTree.parse("a.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == list("4201")
    assert "eol-early at frame 1, line 2" in suite.find("testcase/failure").text


def test_junit_skips_the_stream_if_nothing_judged_one():
    must_launch("videotestsrc num-buffers=1 ! framecheck report=a.xml ! fakesink")
    assert outcomes_in("a.xml")["stream"] == "skipped"


@pytest.mark.parametrize("rest, verdict", [
    ("! fakesink videotestsrc ! vdmasink backend=hardware", "incomplete"),
    ("checksums=a.csv expected-checksums=a.csv ! fakesink", "fail"),
])
def test_a_run_that_cannot_start_leaves_no_pass_behind(rest, verdict):
    assert check("tpgsrc num-buffers=1")["verdict"] == "pass"
    assert launch(f"tpgsrc num-buffers=1 ! framecheck report=report.json {rest}").returncode != 0
    assert read_report()["verdict"] == verdict


def test_names_and_paths_stay_text():
    name = "<a&b>'é]]>"
    for report in ("a.xml", "a.json"):
        run("gst-launch-1.0", "tpgsrc", "!", "framecheck", f"name={name}", f"report={report}",
            f"reference={name}\x01", "!", "fakesink")
    suite = ElementTree.parse("a.xml").find("testsuite")
    assert suite.get("name") == read_report("a.json")["streams"][0]["name"] == name
    assert suite.find("testcase/error").get("message") == read_report("a.json")["error"]
    assert name in read_report("a.json")["error"]


def test_fail_false_only_reports():
    must_launch(f"{FAULTY} ! framecheck report=report.json fail=false ! fakesink")
    assert read_report()["verdict"] == "fail"


def test_a_run_without_frames_fails():
    assert check(moving(0))["error"] == "No frames arrived."


def test_an_end_that_follows_an_error_is_no_pass():
    report = check(f"{moving(9)} ! identity error-after=4")
    assert (report["verdict"], report["frames"]) == ("incomplete", 3)


@pytest.mark.parametrize("properties, words", [
    ("report=absent/a.json", "Cannot write 'absent/a.json'"),
    ("report=a.txt", "must end in .json"),
    ("checksums=kept expected-checksums=./kept", "the same file"),
    ("reference=kept diff-image=kept", "the same file"),
])
def test_bad_outputs_fail_an_endless_run_at_its_start(properties, words):
    Path("kept").write_text("kept")
    result = launch(f"tpgsrc ! framecheck {properties} ! fakesink")
    assert result.returncode != 0
    assert words in result.stdout
    assert os.listdir() == ["kept"]
    assert Path("kept").read_text() == "kept"


@pytest.mark.parametrize("stop, stamps, verdict", [
    (signal.SIGINT, "auto", "incomplete"), (signal.SIGINT, "required", "fail"),
    (signal.SIGKILL, "auto", "incomplete")])
def test_a_run_that_is_stopped_leaves_no_pass_behind(stop, stamps, verdict):
    assert check(moving(1))["verdict"] == "pass"
    line = f"tpgsrc ! framecheck stamps={stamps} report=report.json ! fakesink sync=true"
    with subprocess.Popen(["gst-launch-1.0", *line.split()], stdout=subprocess.PIPE) as process:
        assert any(b"New clock" in output for output in process.stdout)
        process.send_signal(stop)
        process.communicate(timeout=120)
    assert read_report()["verdict"] == verdict
    assert os.listdir() == ["report.json"]


def test_a_seek_after_the_end_or_a_restart_is_a_new_run():
    Gst = bindings()
    Path("in.raw").write_bytes(bytes(3 * 160 * 16 * 3))
    pipeline = Gst.parse_launch(
        f"{raw('in.raw')} ! framestamp ! "
        "framecheck name=check expected-frames=3 report=report.json ! fakesink")
    element = pipeline.get_by_name("check")

    def outcome():
        ends = Gst.MessageType.EOS | Gst.MessageType.ERROR
        message = pipeline.get_bus().timed_pop_filtered(120 * Gst.SECOND, ends)
        assert message.type == Gst.MessageType.EOS
        assert element.props.stats.get_value("frames") == read_report()["frames"]
        return element.props.verdict, read_report()["frames"]

    try:
        pipeline.set_state(Gst.State.PLAYING)
        assert outcome() == ("pass", 3)
        pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)
        assert outcome() == ("pass", 3)
        pipeline.set_state(Gst.State.NULL)
        pipeline.set_state(Gst.State.PLAYING)
        assert outcome() == ("pass", 3)
    finally:
        pipeline.set_state(Gst.State.NULL)


def test_a_source_that_starts_again_after_the_end_is_a_new_run():
    Gst = bindings()
    pipeline = Gst.parse_launch("tpgsrc name=src num-buffers=2 ! framestamp ! "
                                "framecheck report=report.json ! fakesink name=sink")
    source = pipeline.get_by_name("src")
    ends = queue.Queue()

    def keep_eos_from_the_sink(_pad, info):
        if info.get_event().type != Gst.EventType.EOS:
            return Gst.PadProbeReturn.OK
        ends.put(None)
        return Gst.PadProbeReturn.DROP

    pipeline.get_by_name("sink").get_static_pad("sink").add_probe(
        Gst.PadProbeType.EVENT_DOWNSTREAM, keep_eos_from_the_sink)

    def outcome():
        ends.get(timeout=120)
        return read_report()["verdict"], read_report()["frames"]

    try:
        pipeline.set_state(Gst.State.PLAYING)
        assert outcome() == ("pass", 2)
        source.set_state(Gst.State.NULL)
        source.props.num_buffers = 3
        source.set_state(Gst.State.PLAYING)
        assert outcome() == ("pass", 3)
    finally:
        pipeline.set_state(Gst.State.NULL)


def test_the_verdict_can_be_read_when_bad_input_is_reported():
    Gst = bindings()
    Path("short.raw").write_bytes(bytes(160 * 16 * 3))
    pipeline = Gst.parse_launch(
        f"{moving(2)} ! framecheck name=check reference=short.raw ! fakesink")
    try:
        pipeline.set_state(Gst.State.PLAYING)
        assert pipeline.get_bus().timed_pop_filtered(120 * Gst.SECOND, Gst.MessageType.ERROR)
        assert pipeline.get_by_name("check").props.verdict == "fail"
    finally:
        pipeline.set_state(Gst.State.NULL)


def test_field_case_23_emulation_is_named_and_can_be_refused():
    assert check("tpgsrc num-buffers=1 backend=emulation")["backends"] == {"tpgsrc0": "emulation"}
    must_launch("tpgsrc num-buffers=1 backend=emulation ! framecheck report=a.xml ! fakesink")
    assert "backend.tpgsrc0: emulation" in ElementTree.parse("a.xml").findtext(".//system-out")
    assert check("tpgsrc num-buffers=1 backend=hardware")["verdict"] != "pass"


def test_the_soak_example():
    small = "video/x-raw,format=YUY2,width=160,height=90"
    assert run(EXAMPLES / "soak-test", 20).returncode == 0
    assert outcomes_in("soak.xml")["sequence"] == "pass"
    result = run(EXAMPLES / "soak-test", 100, "report.json", VIDEO=small,
                 SEND="link=loop inject=frame-dropped@50")
    assert result.returncode != 0
    assert faults_in(read_report()) == [("frame-dropped", 50, None)]


def test_the_golden_image_example():
    flip = ["videoflip", "video-direction=vert"]
    assert run(EXAMPLES / "golden-test", "record", "my golden").returncode == 0
    assert run(EXAMPLES / "golden-test", "check", "my golden").returncode == 0
    result = run(EXAMPLES / "golden-test", "check", "my golden", *flip)
    assert result.returncode != 0
    assert "flipped top to bottom" in result.stdout
    assert Path("my golden/diff.png").exists()

    Path("my golden/golden.raw").unlink()
    assert run(EXAMPLES / "golden-test", "check", "my golden", *flip).returncode != 0
    assert read_report("my golden/report.json")["counts"] == {"pixels-differ": 10}


@pytest.mark.parametrize("program", [
    [Path(os.environ["AXIVIDEO_BUILD_DIR"], "examples/qa/watch-faults")],
    [sys.executable, EXAMPLES / "watch_faults.py"],
], ids=["c++", "python"])
def test_the_example_applications(program):
    if program[0] == sys.executable:
        pytest.importorskip("gi")

    def watch(line):
        result = run(*program, *shlex.split(f"{line} ! fakesink"))
        return result.returncode, [text for text in result.stdout.splitlines() if text[0] != " "]

    assert watch(f"{moving(3)} ! framestamp ! framecheck") == (0, [])
    assert watch(f"{FAULTY} ! framecheck fail=false") == (
        1, ["axistreamsrc0: eol-early frame=1 line=2", "framecheck0: frame-dropped frame=3"])
    status, lines = watch("tpgsrc ! framecheck stamps=required")
    assert (status, len(lines)) == (1, 10)
    assert watch("tpgsrc ! framecheck reference=absent")[0] == 2


def test_the_pictures_of_the_docs_show_what_they_are_said_to():
    result = run(sys.executable, SOURCE / "scripts/symptom-pictures.py", ".")
    causes = ["components-swapped", "shifted", "stride", "pixel-size", "flipped", "stuck-bit",
              "range"]
    assert result.stdout.splitlines() == [
        "good:", *(f"{cause}: {cause}" for cause in causes), "noise: pixels-differ", "stamped:",
        "torn: frame-torn", "unfinished: stamp-unreadable"]
    assert sorted(os.listdir()) == sorted(os.listdir(SOURCE / "docs/symptoms"))
