"""A pass is earned: what any element knows of lost video reaches the verdict, and nothing else."""

import os
import random
import subprocess
import threading
from pathlib import Path

import pytest

from qa import (SOURCE, check, faults_in, in_scratch_directory, launch, moving,  # noqa: F401
                must_launch, raw, read_report, run, video)
from qa_application import HANG_SECONDS, Application

CHECK = "framecheck name=check report=report.json fail=false ! fakesink"
LINK = "vdmasink link=a {} axistreamsrc link=a {}"
PLAIN_LINK = LINK.format("", "")
JPEG = "videoconvert ! jpegenc ! jpegdec"
MUXED = "videoconvert ! jpegenc ! matroskamux ! matroskademux ! jpegdec"
FILTER = "axistreamfilter backend=emulation"
GREY = "videobalance contrast=0 saturation=0"
FRAME_BYTES = 160 * 16 * 3


def passes(upstream, properties=""):
    report = check(upstream, properties)
    assert (report["verdict"], report["faults"], report.get("error")) == ("pass", [], None)
    return report


@pytest.mark.parametrize("between", ["identity", "framestamp", PLAIN_LINK, FILTER, MUXED])
def test_frames_that_a_live_source_drops_fail_the_run(between):
    report = check(f"axistreamsrc name=in backend=emulation num-buffers=10 ! {video()} ! "
                   f"identity sleep-time=150000 ! {between}")
    assert (report["verdict"], report["frames"]) == ("fail", 10)
    assert {(fault["kind"], fault["stream"]) for fault in report["faults"]} == {
        ("frame-dropped", "in")}


@pytest.mark.parametrize("between", ["identity", PLAIN_LINK, FILTER, JPEG, MUXED,
                                     f"{MUXED} ! {PLAIN_LINK}",
                                     LINK.format("protocol=intel-full", "")])
def test_a_buffer_that_is_flagged_as_corrupted_is_one_fault(between):
    with Application(f"appsrc name=in format=time caps={video()} ! {between} ! {CHECK}") as app:
        app.set_state("PLAYING")
        for index in range(4):
            buffer = app.gst.Buffer.new_wrapped(bytes(FRAME_BYTES))
            buffer.pts, buffer.duration = index * 33_333_333, 33_333_333
            buffer.set_flags(app.gst.BufferFlags.CORRUPTED if index == 2 else 0)
            app["in"].emit("push-buffer", buffer)
        app["in"].emit("end-of-stream")
        report = app.play_to_end()
    kind = "field-broken" if "intel" in between else "frame-corrupted"
    assert [fault[:2] for fault in faults_in(report)] == [(kind, 2)]


@pytest.mark.parametrize("between", [FILTER, PLAIN_LINK])
@pytest.mark.parametrize("mode", ["interleaved", "mixed"])
def test_fields_whose_order_only_the_buffers_tell_come_whole(between, mode):
    interlaced, top_first = 1 << 20, 1 << 21
    flags = [interlaced, interlaced, interlaced | top_first, 0, interlaced]
    frames = [random.Random(index).randbytes(FRAME_BYTES) for index in range(len(flags))]
    Path("sent.raw").write_bytes(b"".join(frames))
    with Application(f"appsrc name=in format=time caps={video()},interlace-mode={mode} ! "
                     f"{between} ! {CHECK}") as app:
        app["check"].props.reference = "sent.raw"
        app.set_state("PLAYING")
        for frame, flag in zip(frames, flags):
            buffer = app.gst.Buffer.new_wrapped(frame)
            buffer.set_flags(app.gst.BufferFlags(flag))
            app["in"].emit("push-buffer", buffer)
        app["in"].emit("end-of-stream")
        report = app.play_to_end()
    assert (report["verdict"], report["frames"], report["warnings"]) == ("pass", 5, [])


def test_frames_that_a_sender_drops_for_lateness_fail_the_run():
    late = LINK.format("name=out sync=true max-lateness=0", "")
    report = check(f"{moving(5)} ! identity sleep-time=100000 ! {late}")
    assert report["frames"] + report["counts"]["frame-dropped"] == 5
    assert {fault["stream"] for fault in report["faults"]} == {"out"}


@pytest.mark.parametrize("between", ["identity", PLAIN_LINK])
def test_frames_that_a_converter_drops_for_lateness_fail_the_run(between):
    with Application(f"{moving(6)} ! videoconvert name=late qos=true ! "
                     f"video/x-raw,format=BGR ! {between} ! {CHECK}") as app:
        def complain(index, _buffer):
            if index == 1:
                app["late"].get_static_pad("src").send_event(
                    app.gst.Event.new_qos(app.gst.QOSType.UNDERFLOW, 1, 0, 110_000_000))

        app.on_buffers("late", complain)
        report = app.play_to_end()
    assert (report["frames"], report["counts"]) == (4, {"frame-dropped": 2})


@pytest.mark.parametrize("between", ["identity", PLAIN_LINK, FILTER, MUXED,
                                     f"{MUXED} ! {PLAIN_LINK}", "queue leaky=downstream"])
def test_a_cut_file_never_passes(between):
    must_launch(f"{moving(3)} ! vdmasink location=in.axis")
    Path("in.axis").write_bytes(Path("in.axis").read_bytes()[:-2000])
    report = check(f"axistreamsrc name=in location=in.axis ! {between}")
    assert (report["verdict"], report["counts"]) == ("fail", {"frame-dropped": 1})
    assert any(text.startswith("in: ") and "cut" in text for text in report["warnings"])


def test_a_table_without_its_last_beat_never_passes():
    must_launch(f"{moving(3)} ! vdmasink location=in.csv")
    Path("in.csv").write_text("".join(Path("in.csv").read_text().splitlines(True)[:-1]))
    assert check("axistreamsrc location=in.csv")["verdict"] == "fail"
    assert launch("axistreamsrc location=in.csv on-fault=error ! fakesink").returncode != 0


def test_a_pipe_whose_writer_stops_short_never_passes():
    must_launch(f"{moving(3)} ! vdmasink location=whole.axis")
    os.mkfifo("in.axis")
    with subprocess.Popen("head -c 20000 whole.axis > in.axis", shell=True):
        assert check("axistreamsrc location=in.axis timeout-ms=0")["verdict"] == "fail"


def test_a_pipe_whose_reader_leaves_never_passes():
    os.mkfifo("out.axis")
    with subprocess.Popen(["head", "-c", "20000", "out.axis"], stdout=subprocess.DEVNULL):
        result = launch(f"{moving(1000)} ! framecheck report=report.json ! "
                        "vdmasink name=out location=out.axis timeout-ms=0")
    assert result.returncode != 0
    assert [fault["stream"] for fault in read_report()["faults"]] == ["out"]


def test_a_sender_whose_own_pipeline_fails_leaves_no_pass():
    with (Application(f"axistreamsrc link=apart timeout-ms=0 ! {CHECK}") as receiver,
          Application(f"{moving(9)} ! identity error-after=4 ! vdmasink link=apart") as sender):
        sender.set_state("PLAYING")
        report = receiver.play_to_end()
    assert (report["verdict"], report["frames"]) == ("fail", 3)
    assert "An error in the pipeline" in report["error"]


@pytest.mark.parametrize("source", [moving(9), "videotestsrc num-buffers=9"])
def test_an_error_that_the_application_takes_off_the_bus_leaves_no_pass(source):
    with Application(f"{source} ! identity error-after=4 ! {CHECK}") as app:
        errors, reply = app.gst.MessageType.ERROR, app.gst.BusSyncReply
        app.pipeline.get_bus().set_sync_handler(
            lambda _, message: reply.DROP if message.type == errors else reply.PASS)
        report = app.play_to_end()
    assert (report["verdict"], report["frames"]) == ("incomplete", 3)


def behind_a_blocked_queue(leaky, before="identity", after="identity", properties=""):
    """Of 12 frames, one has left a queue of two when the rest come."""
    with Application(f"{moving(12)} ! {before} ! identity name=feed ! queue name=leak "
                     f"leaky={leaky} max-size-buffers=2 ! identity name=slow ! {after} ! "
                     f"framecheck report=report.json fail=false {properties} ! fakesink") as app:
        has_left, has_ended = threading.Event(), threading.Event()

        def hold(_index, _buffer):
            has_left.set()
            has_ended.wait(HANG_SECONDS)

        def notice(_pad, info):
            if info.get_event().type == app.gst.EventType.EOS:
                has_ended.set()
            return app.gst.PadProbeReturn.OK

        app.on_buffers("slow", hold)
        app.on_buffers("feed", lambda index, _: index and has_left.wait(HANG_SECONDS) and None)
        app["feed"].get_static_pad("src").add_probe(app.gst.PadProbeType.EVENT_DOWNSTREAM, notice)
        return app.play_to_end()


@pytest.mark.parametrize("leaky", ["upstream", "downstream"])
@pytest.mark.parametrize("route", [
    {}, {"after": PLAIN_LINK}, {"before": "framestamp"},
    {"before": "framestamp", "properties": "stamps=off"}], ids=str)
def test_frames_that_a_leaky_queue_discards_are_lost_once(leaky, route):
    report = behind_a_blocked_queue(leaky, **route)
    assert (report["frames"], report["counts"]) == (3, {"frame-dropped": 9})


def test_frames_count_from_a_framestamp_after_a_leaky_queue():
    report = behind_a_blocked_queue("downstream", after="framestamp")
    assert (report["verdict"], report["frames"]) == ("pass", 3)


@pytest.mark.parametrize("after", ["identity", "identity eos-after=5"])
def test_a_leaky_queue_that_never_fills_loses_nothing(after):
    passes(f"{moving(25)} ! queue leaky=downstream ! {after}")


@pytest.mark.parametrize("route, sink", [
    ("framecheck name=check report=report.json ! fakesink name=display", "display"),
    ("tee name=t ! queue ! framecheck report=report.json ! fakesink "
     "t. ! queue leaky=downstream ! fakesink name=preview", "preview")])
def test_a_display_that_is_late_takes_no_frames_from_the_check(route, sink):
    with Application(f"{moving(6)} ! videoconvert name=converter qos=true ! "
                     f"video/x-raw,format=BGR ! {route}") as app:
        def complain(index, _buffer):
            if index == 1:
                app[sink].get_static_pad("sink").push_event(
                    app.gst.Event.new_qos(app.gst.QOSType.UNDERFLOW, 1, 0, 110_000_000))

        app.on_buffers("converter", complain)
        report = app.play_to_end()
    assert (report["verdict"], report["frames"]) == ("pass", 6)


def test_a_warning_is_in_the_report_and_fails_nothing():
    report = passes(f"{moving(2)} ! {LINK.format('name=out inject=no-sof@7', '')}")
    assert report["warnings"] == ["out: inject names frame 7, but the stream ended after 2 frames."]


@pytest.mark.parametrize("after", ["identity", MUXED, PLAIN_LINK.replace("=a", "=b")])
def test_every_stamped_frame_is_expected(after):
    lossy = LINK.format("inject=frame-dropped@0,frame-dropped@5", "")
    assert faults_in(check(f"{moving(6)} ! framestamp ! {lossy} ! {after}")) == [
        ("frame-dropped", 0, None), ("frame-dropped", 5, None)]


def test_a_receiver_that_ends_the_run_misses_no_later_frames_but_the_first():
    stamped = f"{moving(50)} ! framestamp"
    assert passes(f"{stamped} ! {LINK.format('', 'num-buffers=4')}")["frames"] == 4
    assert passes(f"{stamped} ! identity eos-after=5")["frames"] == 4
    must_launch(f"{stamped} ! queue ! framecheck ! fakesink num-buffers=4")
    report = check(f"{stamped} ! {LINK.format('inject=frame-dropped@0', 'num-buffers=4')}")
    assert faults_in(report) == [("frame-dropped", 0, None)]


@pytest.mark.parametrize("stamp", ["identity", "framestamp"])
@pytest.mark.parametrize("golden", ["reference=good.raw", "expected-checksums=good.csv"])
def test_video_that_is_shorter_than_its_golden_fails(stamp, golden):
    must_launch(f"{moving(30)} ! {stamp} ! framecheck checksums=good.csv ! "
                "filesink location=good.raw")
    passes(f"{moving(30)} ! {stamp}", golden)
    error = check(f"{moving(1)} ! {stamp}", golden)["error"]
    assert "ended after 1 frame" in error and "has 30" in error and "expected-frames=1" in error
    passes(f"{moving(1)} ! {stamp}", f"{golden} expected-frames=1")


def test_a_stamped_file_must_start_where_its_golden_does():
    must_launch(f"{moving(4)} ! framestamp ! filesink location=good.raw")
    Path("late.raw").write_bytes(Path("good.raw").read_bytes()[FRAME_BYTES:])
    passes(raw("late.raw"))
    assert faults_in(check(raw("late.raw"), "reference=good.raw")) == [("frame-dropped", 0, None)]


@pytest.mark.parametrize("between", [
    MUXED, f"{MUXED} ! {PLAIN_LINK}",
    "videoconvert ! jpegenc ! rtpjpegpay ! rtpjpegdepay ! jpegdec"])
def test_a_picture_that_is_destroyed_with_its_stamp_fails(between):
    line = f"{moving(3, 'I420')} ! framestamp ! {GREY} ! {between}"
    report = check(line)
    assert report["counts"] == {"stamp-unreadable": 3}
    assert "stamps=off" in report["faults"][0]["message"]
    passes(line, "stamps=off")


@pytest.mark.parametrize("stamp, counts", [("framestamp", {"stamp-unreadable": 3}), ("queue", {})])
def test_stamps_that_leave_by_the_application_are_due_back(stamp, counts):
    shape = video("I420")
    with Application(f"{moving(3, 'I420')} ! {stamp} ! {GREY} ! appsink name=out async=false "
                     f"sync=false appsrc name=in format=time caps={shape} ! {CHECK} async=false "
                     f"{moving(3)} ! framecheck report=drawn.json ! fakesink") as app:
        app.set_state("PLAYING")
        for _ in range(3):
            app["in"].emit("push-sample", app["out"].emit("pull-sample"))
        app["in"].emit("end-of-stream")
        assert app.play_to_end()["counts"] == counts
    assert read_report("drawn.json")["verdict"] == "pass"


def test_stamps_that_leave_by_the_network_are_due_back():
    with Application(f"tpgsrc is-live=true ! {video('I420')} ! framestamp ! {GREY} ! jpegenc ! "
                     "rtpjpegpay ! udpsink name=out host=127.0.0.1 async=false "
                     "udpsrc name=in address=127.0.0.1 port=0 "
                     "caps=application/x-rtp,media=video,encoding-name=JPEG,clock-rate=90000 ! "
                     f"rtpjpegdepay ! jpegdec ! {CHECK}") as app:
        app["check"].props.max_faults = 2
        app.set_state("PAUSED")
        app["out"].props.port = app["in"].props.port
        assert app.play_to_end()["counts"] == {"stamp-unreadable": 2}


def test_stamps_that_leave_by_an_inter_sink_are_due_back():
    report = check(f"tpgsrc is-live=true ! {video('I420')} ! framestamp ! {GREY} ! intervideosink "
                   f"intervideosrc ! {video('I420')}", "max-faults=2")
    assert report["counts"] == {"stamp-unreadable": 2}


def test_stamps_are_not_due_before_the_framestamp():
    with Application(f"appsrc name=in caps={video()} ! framecheck report=report.json ! "
                     "framestamp ! appsink wait-on-eos=false") as app:
        app.set_state("PLAYING")
        app["in"].emit("push-buffer", app.gst.Buffer.new_wrapped(bytes(FRAME_BYTES)))
        app["in"].emit("end-of-stream")
        assert app.play_to_end()["verdict"] == "pass"


@pytest.mark.parametrize("line", [
    f"axistreamsrc name=it {{}} num-buffers=1 ! {video()}",
    f"{moving(2)} ! axistreamfilter name=it {{}}",
    f"{moving(2)} ! axistreamfilter name=it {{}} ! {MUXED} ! {PLAIN_LINK}"])
def test_an_emulation_that_nobody_asked_for_is_no_pass(line):
    if any(Path("/dev").glob("video*")):
        pytest.skip("this machine may have an FPGA")
    error = check(line.format(""))["error"]
    assert error.startswith("it found no hardware") and "backend=emulation" in error
    passes(line.format("backend=emulation"))


def test_an_endless_run_on_an_emulation_that_nobody_asked_for_fails_at_once():
    if any(Path("/dev").glob("video*")):
        pytest.skip("this machine may have an FPGA")
    assert "backend=emulation" in check(f"axistreamsrc ! {video()}")["error"]


@pytest.mark.parametrize("line, name", [
    *(("axistreamfilter {}", name) for name in ["rtl", "board", "device"]),
    ("vdmasink {} axistreamsrc backend=emulation num-buffers=1", "location"),
    ("fakesink axistreamsrc num-buffers=1 {}", "location"),
    *(("framecheck {}", name) for name in ["reference", "expected-checksums", "checksums"])])
def test_an_empty_path_is_an_error(line, name):
    words = line.format(name + '=""').split()
    result = run("gst-launch-1.0", *f"{moving(1)} !".split(), *words, "!", "fakesink")
    assert result.returncode != 0
    assert f"{name} is set to an empty path" in result.stdout


def test_a_path_is_cleared_by_null():
    with Application(f'{moving(1)} ! {CHECK}') as app:
        app["check"].props.reference = ""
        assert "empty path" in app.play_to_end()["error"]
        app["check"].props.reference = None
        app.pipeline.get_bus().set_flushing(True)
        app.pipeline.get_bus().set_flushing(False)
        assert app.play_to_end()["verdict"] == "pass"


def test_a_leaky_preview_beside_the_check_is_no_loss():
    report = passes(f"{moving(20)} ! framestamp ! tee name=t ! queue leaky=downstream "
                    "max-size-buffers=1 ! identity sleep-time=50000 ! fakesink t. ! queue")
    assert report["frames"] == 20


def test_a_loss_in_another_branch_is_not_this_ones():
    must_launch(f"{moving(3)} ! vdmasink location=in.axis")
    Path("in.axis").write_bytes(Path("in.axis").read_bytes()[:-2000])
    passes(f"axistreamsrc location=in.axis ! fakesink {moving(50)}")


@pytest.mark.parametrize("between", [
    "videorate ! video/x-raw,framerate=10/1", LINK.format("refresh-rate=10/1", ""),
    LINK.format("refresh-rate=60/1", ""), "videorate ! video/x-raw,framerate=10/1 ! framestamp"])
def test_a_rate_that_was_asked_for_is_no_loss(between):
    assert passes(f"{moving(12)} ! {between}")["frames"] != 12


@pytest.mark.parametrize("sender", [
    "vdmasink link=a axistreamsrc link=a", FILTER,
    "fullrastersink link=a axistreamsrc link=a",
    "vdmasink sync=false {0} axistreamsrc {0}".format(
        f"backend=emulation board='{SOURCE}/examples/boards/loopback.toml'")])
def test_stamped_video_comes_whole_through_the_emulations(sender):
    assert passes(f"{moving(4, 'RGB', 640, 480)} ! framestamp ! {sender}".replace(
        "30/1", "60/1"))["frames"] == 4


@pytest.mark.parametrize("between", [
    "identity", FILTER, LINK.format("timeout-ms=0", "timeout-ms=0")])
def test_frames_that_a_seek_flushes_are_no_loss(between):
    with Application(f"tpgsrc name=in ! {video()} ! framestamp name=stamp ! "
                     "queue min-threshold-buffers=5 max-size-time=0 max-size-buffers=8 ! "
                     f"{between} ! {CHECK}") as app:
        await_frames = app.waiter_for("check", 3)
        app.set_state("PLAYING")
        await_frames()
        gst = app.gst
        assert app["in"].seek(1, gst.Format.TIME, gst.SeekFlags.FLUSH, gst.SeekType.SET, 0,
                              gst.SeekType.SET, gst.SECOND)
        report = app.play_to_end()
    assert (report["verdict"], report["faults"]) == ("pass", [])


def test_a_branch_that_joins_a_running_tee_misses_nothing():
    with Application(f"tpgsrc ! {video()} ! framestamp name=stamp ! tee name=t ! fakesink") as app:
        await_frames = app.waiter_for("stamp", 5)
        app.set_state("PLAYING")
        await_frames()
        branch = app.gst.parse_bin_from_description(
            "queue ! framecheck name=check report=report.json ! fakesink async=false", True)
        app.pipeline.add(branch)
        await_frames = app.waiter_for("check", 5)
        branch.sync_state_with_parent()
        app["t"].link(branch)
        await_frames()
        app.pipeline.send_event(app.gst.Event.new_eos())
        assert app.play_to_end()["verdict"] == "pass"


def test_a_receiver_that_takes_anothers_place_misses_nothing():
    with Application(f"tpgsrc ! {video()} ! framestamp ! vdmasink link=relay timeout-ms=0") as app:
        app.set_state("PLAYING")
        for _ in range(2):
            with Application(f"axistreamsrc link=relay timeout-ms=0 ! {CHECK}") as receiver:
                await_frames = receiver.waiter_for("check", 5)
                receiver.set_state("PLAYING")
                await_frames()
        assert (read_report()["verdict"], read_report()["faults"]) == ("incomplete", [])


@pytest.mark.parametrize("upstream, properties, words", [
    ("videotestsrc num-buffers=1", "", "Checked only that frames arrived."),
    (moving(1), "", "Checked only framing."),
    (f"{moving(1)} ! framestamp", "reference=good.raw",
     "Checked framing, order and tears by stamps, pixels against the reference."),
])
def test_the_verdict_says_what_was_checked(upstream, properties, words):
    must_launch(f"{moving(1)} ! filesink location=good.raw")
    said = launch(f"{upstream} ! framecheck {properties} ! fakesink").stdout
    assert f"Verdict: pass. No faults in 1 frame. {words}\n" in said
