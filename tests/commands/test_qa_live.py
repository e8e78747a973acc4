"""How framecheck starts and ends a live run, and what it leaves on disk."""

import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest

from qa import (check, faults_in, in_scratch_directory, launch, moving,  # noqa: F401
                must_launch, raw, read_report, video)
from qa_application import HANG_SECONDS, Application

ENDLESS = f"tpgsrc pattern=zone-plate motion=true ! {video()}"
LIVE = ENDLESS.replace("tpgsrc", "tpgsrc is-live=true")
LINK = "vdmasink link=a timeout-ms=0 {} axistreamsrc link=a timeout-ms=0"
FRAME_BYTES = 160 * 16 * 3


def until(condition):
    deadline = time.monotonic() + HANG_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start(line):
    return subprocess.Popen(["gst-launch-1.0", *line.split()], stdout=subprocess.DEVNULL)


def frames_of(path, *indices):
    """Those frames of a raw file. None is a black one."""
    data = Path(path).read_bytes()
    return b"".join(bytes(FRAME_BYTES) if at is None else data[at * FRAME_BYTES:][:FRAME_BYTES]
                    for at in indices)


@pytest.mark.parametrize("upstream", [
    LIVE, f"{ENDLESS} ! framestamp ! queue", f"{LIVE} ! framestamp ! {LINK.format('')}",
    f"{LIVE} ! tee name=t ! queue ! fakesink t. ! queue",
    f"videotestsrc is-live=true ! fakesink {LIVE}"])
def test_duration_ends_the_whole_pipeline_with_a_pass(upstream):
    began = time.monotonic()
    assert check(upstream, "duration-ms=1000")["verdict"] == "pass"
    assert time.monotonic() - began >= 1


@pytest.mark.parametrize("beside", ["", f"{LIVE} ! fakesink"])
def test_duration_ends_a_run_to_which_no_frames_come(beside):
    result = launch(f"{beside} axistreamsrc link=none timeout-ms=0 ! "
                    "framecheck report=report.json duration-ms=50 fail=false ! fakesink")
    assert (result.returncode, read_report()["error"]) == (0, "No frames arrived.")


def test_duration_may_end_a_run_before_its_golden_does():
    slow = LIVE.replace("30/1", "2/1")
    must_launch(f"{moving(200)} ! filesink location=good.raw")
    assert check(slow, "duration-ms=1500 reference=good.raw")["verdict"] == "pass"


def test_a_checker_that_has_its_frames_waits_for_another():
    report = check(f"{ENDLESS} ! framecheck expected-frames=1 report=first.json ! fakesink {LIVE}",
                   "expected-frames=8")
    assert (report["verdict"], report["frames"]) == ("pass", 8)
    first = read_report("first.json")
    assert (first["verdict"], first["frames"]) == ("pass", 1)


@pytest.mark.parametrize("line", ["{}", "bin.( {} )"])
def test_a_run_that_has_its_frames_before_it_plays_ends_the_pipeline(line):
    with Application(line.format(f"{ENDLESS} ! framecheck name=check expected-frames=5 "
                                 f"report=report.json ! queue ! fakesink {ENDLESS} ! fakesink")
                     + " fakesrc num-buffers=1 ! fakesink") as app:
        app.set_state("PAUSED")
        until(lambda: app["check"].props.verdict)
        time.sleep(0.2)
        assert app.play_to_end()["frames"] == 5


def test_expected_frames_ends_a_still_picture():
    assert check(f"{moving(1)} ! imagefreeze", "expected-frames=4")["frames"] == 4


@pytest.mark.parametrize("fail", [True, False])
def test_max_faults_ends_the_run(fail):
    result = launch(f"{ENDLESS} ! fakesink {ENDLESS} ! framecheck report=report.json "
                    f"stamps=required max-faults=3 fail={fail} ! fakesink")
    assert (result.returncode != 0) == fail
    assert (read_report()["verdict"], read_report()["counts"]) == ("fail", {"stamp-unreadable": 3})


def test_max_faults_counts_those_from_upstream():
    report = check(f"{ENDLESS} ! {LINK.format('inject=eol-early@1,eol-early@4,eol-early@9')}",
                   "max-faults=2")
    assert (report["frames"], report["counts"]) == (4, {"eol-early": 2})


@pytest.mark.parametrize("after", ["identity", LINK.format("").replace("=a", "=b")])
def test_max_faults_counts_those_that_a_muxer_swallows(after):
    report = check(f"{LIVE} ! {LINK.format('inject=eol-early@1')} ! videoconvert ! jpegenc ! "
                   f"matroskamux streamable=true ! matroskademux ! jpegdec ! {after}",
                   "max-faults=1")
    assert report["counts"] == {"eol-early": 1}


@pytest.mark.parametrize("upstream", [ENDLESS, f"{ENDLESS} ! framestamp ! queue", "videotestsrc"])
def test_expected_frames_ends_a_source_that_cannot_end(upstream):
    report = check(upstream, "expected-frames=7")
    assert (report["verdict"], report["frames"]) == ("pass", 7)


def test_expected_frames_ends_a_run_that_is_stuck_on_one_frame():
    report = check(f"{ENDLESS} ! framestamp ! imagefreeze", "expected-frames=3")
    assert set(report["counts"]) == {"frame-repeated", "frame-dropped"}


def test_links_and_files_run_past_expected_frames_to_their_own_end():
    must_launch(f"{moving(6)} ! vdmasink location=in.axis")
    for upstream in ("axistreamsrc location=in.axis", f"{moving(6)} ! {LINK.format('')}"):
        assert "runs to 6 frames" in check(upstream, "expected-frames=4")["error"]


def test_the_applications_eos_is_a_true_end_and_a_pause_no_loss():
    with Application(f"{LIVE} ! framestamp ! queue ! framecheck name=check report=report.json ! "
                     "fakesink") as app:
        first, later = app.waiter_for("check", 2), app.waiter_for("check", 6)
        app.set_state("PLAYING")
        first()
        app.set_state("PAUSED")
        time.sleep(0.2)
        app.set_state("PLAYING")
        later()
        app.pipeline.send_event(app.gst.Event.new_eos())
        assert app.play_to_end()["verdict"] == "pass"


@pytest.mark.parametrize("inject, faults", [
    ("frame-dropped@0,frame-dropped@1", []),
    ("no-sof@0,bit-flip@1", []),
    ("eol-early@0,frame-repeated@1", []),
    ("frame-dropped@2", [("frame-dropped", 2)]),
    ("frame-dropped@0,frame-dropped@1,bit-flip@2", [("pixels-differ", 2)]),
    ("eol-early@2", [("eol-early", 2), ("pixels-differ", 2)]),
])
def test_warm_up_excuses_its_frames_and_no_others(inject, faults):
    must_launch(f"{moving(6)} ! framestamp ! filesink location=good.raw")
    report = check(f"{moving(6)} ! framestamp ! {LINK.format(f'inject={inject}')}",
                   "reference=good.raw warm-up-frames=2")
    assert [fault[:2] for fault in faults_in(report)] == faults
    assert report.get("error") is None


@pytest.mark.parametrize("stamp", ["identity", "framestamp"])
@pytest.mark.parametrize("golden", ["reference=good.raw", "expected-checksums=good.csv"])
@pytest.mark.parametrize("seen", [(None, None, 2, 3, 4, 5, 6, 7), (2, 3, 4, 5, 6, 7),
                                  (None, 0, 1, 2, 3, 4, 5, 6, 7)])
def test_warm_up_excuses_a_start_like_hardwares(stamp, golden, seen):
    must_launch(f"{moving(8)} ! {stamp} ! framecheck checksums=good.csv ! "
                "filesink location=good.raw")
    Path("seen.raw").write_bytes(frames_of("good.raw", *seen))
    assert check(raw("seen.raw"), golden)["verdict"] == "fail"
    assert check(raw("seen.raw"), f"{golden} warm-up-frames=2")["verdict"] == "pass"
    Path("seen.raw").write_bytes(frames_of("good.raw", *seen[:-1]))
    assert check(raw("seen.raw"), f"{golden} warm-up-frames=2")["verdict"] == "fail"


def test_a_run_that_is_all_warm_up_is_no_pass():
    assert "warm-up-frames" in check(moving(2), "warm-up-frames=2")["error"]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL, signal.SIGINT])
def test_a_soak_that_is_killed_keeps_its_findings_and_the_old_list(stop):
    must_launch(f"{moving(3)} ! framecheck checksums=sums.csv report=report.json ! fakesink")
    kept = Path("sums.csv").read_bytes()
    with start(f"{LIVE} ! framestamp ! {LINK.format('inject=frame-dropped@2')} ! "
               "framecheck checksums=sums.csv report=report.json ! fakesink") as process:
        try:
            until(lambda: read_report()["faults"])
        finally:
            process.send_signal(stop)
    assert (read_report()["verdict"], faults_in(read_report())) == (
        "fail", [("frame-dropped", 2, None)])
    assert read_report()["frames"] >= 3
    assert Path("sums.csv").read_bytes() == kept


def test_the_report_is_rewritten_while_no_frames_come():
    with start("axistreamsrc link=none timeout-ms=0 ! framecheck report=report.json ! "
               "fakesink") as process:
        try:
            until(Path("report.json").exists)
            times = set()
            until(lambda: times.add(os.stat("report.json").st_mtime_ns) or len(times) > 4)
        finally:
            process.terminate()
    assert (read_report()["verdict"], read_report()["backends"]) == (
        "incomplete", {"axistreamsrc0": "link"})


@pytest.mark.parametrize("upstream", [f"{moving(9)} ! identity error-after=4", moving(0),
                                      "axistreamsrc location=cut.axis"])
def test_the_old_list_stays_unless_the_run_is_complete(upstream):
    must_launch(f"{moving(5)} ! framecheck checksums=sums.csv ! vdmasink location=cut.axis")
    Path("cut.axis").write_bytes(Path("cut.axis").read_bytes()[:-2000])
    kept = Path("sums.csv").read_bytes()
    assert check(upstream, "checksums=sums.csv")["verdict"] != "pass"
    assert Path("sums.csv").read_bytes() == kept
    assert sorted(os.listdir()) == ["cut.axis", "report.json", "sums.csv"]


@pytest.mark.parametrize("checker", ["{}", "( {} )"])
def test_a_sink_that_cannot_get_ready_leaves_no_pass_behind(checker):
    assert check(moving(1))["verdict"] == "pass"
    line = checker.format(f"{moving(1)} ! framecheck name=check report=report.json")
    assert launch(f"{line} check. ! fakesink state-error=null-to-ready").returncode != 0
    assert read_report()["verdict"] == "incomplete"


def test_a_full_disk_leaves_no_pass_behind():
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    assert check(moving(1))["verdict"] == "pass"
    line = f"gst-launch-1.0 {moving(1)} ! framecheck report=report.json ! fakesink"
    result = subprocess.run(line.split(), capture_output=True, text=True, preexec_fn=fill_disk,
                            restore_signals=False, timeout=HANG_SECONDS, check=False)
    assert result.returncode != 0
    assert "Cannot write 'report.json'" in result.stderr
    assert os.listdir() == []


def test_a_pipe_gets_only_the_final_report():
    os.mkfifo("pipe.json")
    with subprocess.Popen("cat pipe.json > report.json", shell=True):
        must_launch(f"{LIVE} ! framecheck report=pipe.json expected-frames=25 ! fakesink")
    assert (read_report()["verdict"], read_report()["frames"]) == ("pass", 25)


def test_a_list_whose_reader_leaves_is_an_error():
    os.mkfifo("sums.csv")
    with subprocess.Popen(["head", "-c", "1", "sums.csv"], stdout=subprocess.DEVNULL):
        report = check("tpgsrc ! video/x-raw,format=GRAY8,width=8,height=1", "checksums=sums.csv")
    assert "Cannot write 'sums.csv'" in report["error"]


@pytest.mark.parametrize("pattern", ["smpte", "red", "black"])
@pytest.mark.parametrize("change", ["identity", "videoflip video-direction=vert"])
def test_a_picture_that_is_no_diff_image_is_never_touched(pattern, change):
    must_launch(f"videotestsrc num-buffers=1 pattern={pattern} ! {video()} ! pngenc ! "
                "filesink location=mine.png")
    mine = Path("mine.png").read_bytes()
    source = f"videotestsrc num-buffers=1 ! {video()}"
    must_launch(f"{source} ! filesink location=good.raw")
    report = check(f"{source} ! {change}", "reference=good.raw diff-image=mine.png")
    assert report["verdict"] == ("pass" if change == "identity" else "fail")
    assert Path("mine.png").read_bytes() == mine
    assert "'mine.png' is not a diff image" in report["warnings"][0]


def test_the_report_has_its_settings():
    assert check(moving(3), "max-faults=5 warm-up-frames=1 stamps=off")["settings"] == {
        "report": "report.json", "reference": None, "tolerance": 0, "checksums": None,
        "expected-checksums": None, "diff-image": None, "stamps": "off", "expected-frames": 0,
        "warm-up-frames": 1, "duration-ms": 0, "max-faults": 5, "fail": True, "html": None,
        "min-psnr": 0, "min-ssim": 0, "ignore": None, "border": 0, "max-frozen": 0,
        "max-black": 0, "max-latency-ms": 0, "max-jitter-ms": 0}
