"""framestamp, and what framecheck reads from stamps."""

import binascii
from pathlib import Path

import pytest

from qa import (DATA, SOURCE, check, faults_in, in_scratch_directory, launch,  # noqa: F401
                moving, must_launch, raw, read_report, run, video)

LOOP = "vdmasink link=loop {} axistreamsrc link=loop"
TWO_THIRDS = "videoscale {} ! video/x-raw,width={},height={}"
JPEG = "videoconvert ! video/x-raw,format=I420 ! jpegenc quality=40 ! jpegdec"


def documented_cells(frame):
    check_bits = binascii.crc_hqx(frame.to_bytes(3, "big"), 0xFFFF)
    return [int(cell) for cell in f"10{frame:020b}{check_bits:016b}10"]


@pytest.fixture(scope="module", name="clip")
def clip_fixture():
    result = run(SOURCE / "scripts/find-clip")
    if result.returncode != 0 or run("gst-inspect-1.0", "--exists", "avdec_mpeg4").returncode != 0:
        pytest.skip("the clip or its decoder is not installed")
    return (f"filesrc location='{result.stdout.splitlines()[-1]}' ! avidemux ! "
            "video/x-divx;video/mpeg ! avdec_mpeg4")


@pytest.mark.parametrize("width, cell", [(64, 1), (80, 2), (116, 2), (120, 3), (640, 3)])
def test_stamps_are_drawn_as_documented(width, cell):
    must_launch(f"tpgsrc num-buffers=3 pattern=black ! {video('YUY2', width, 2)} ! framestamp ! "
                "filesink location=out.raw")
    lines = [
        bytes(byte for bit in documented_cells(frame) for byte in [235 if bit else 16, 128] * cell)
        + bytes([16, 128] * (width - 40 * cell))
        for frame in range(3)
    ]
    assert Path("out.raw").read_bytes() == b"".join(2 * line for line in lines)


def test_the_stored_samples_are_still_read_and_written():
    stored = DATA / "checksums-v1.csv"
    report = check(raw(DATA / "stamp-v1.raw", "gray8", 128, 2),
                   f"stamps=required expected-frames=3 expected-checksums='{stored}'")
    assert report["verdict"] == "pass"
    check(f"tpgsrc num-buffers=3 pattern=black ! {video('GRAY8', 128, 2)} ! framestamp",
          "checksums=new.csv")
    assert Path("new.csv").read_bytes() == stored.read_bytes()


@pytest.mark.parametrize("shape, path", [
    (("RGB", 64, 16), JPEG),
    (("v210", 64, 16), "videoconvert ! video/x-raw,format=RGB16"),
    (("NV12", 320, 48), "videoconvert ! video/x-raw,format=GRAY8"),
    (("RGB", 96, 24), TWO_THIRDS.format("", 64, 16)),
    (("RGB", 320, 48), TWO_THIRDS.format("method=nearest-neighbour", 213, 32)),
    (("YUY2", 1920, 24), TWO_THIRDS.format("method=lanczos", 1280, 16)),
    (("I420", 640, 24), TWO_THIRDS.format("", 320, 12)),
    (("I420", 160, 8), TWO_THIRDS.format("", 480, 24)),
    (("RGB", 480, 48), f"{JPEG} ! {TWO_THIRDS.format('', 320, 32)}"),
    (("RGB", 480, 48), f"{TWO_THIRDS.format('', 320, 32)} ! {JPEG}"),
])
def test_stamps_survive(shape, path):
    report = check(f"{moving(100, *shape)} ! framestamp ! {path}", "expected-frames=100")
    assert (report["faults"], report["frames"], report["latency"]["frames"]) == ([], 100, 100)


def test_bayer_video_is_stamped():
    report = check("videotestsrc num-buffers=5 ! video/x-bayer,width=64,height=8 ! framestamp")
    assert (report["verdict"], report["latency"]["frames"]) == ("pass", 5)


def test_a_tear_keeps_its_place_through_jpeg_and_scaling():
    must_launch(f"{moving(4, 'RGB', 240, 48)} ! framestamp ! filesink location=in.raw")
    data = bytearray(Path("in.raw").read_bytes())
    frame, tear = 720 * 48, 720 * 21
    data[2 * frame + tear:3 * frame] = data[frame + tear:2 * frame]
    Path("in.raw").write_bytes(data)
    source = raw("in.raw", "rgb", 240, 48)
    assert faults_in(check(f"{source} ! {JPEG}")) == [("frame-torn", 2, 21)]
    assert faults_in(check(f"{source} ! {TWO_THIRDS.format('', 160, 32)}")) == [
        ("frame-torn", 2, 14)]


def test_real_video_has_no_stamps_and_no_faults_once_stamped(clip):
    stamped = f"framestamp ! {LOOP.format('')} ! framecheck report=stamped.json ! fakesink"
    plain = check(f"{clip} ! tee name=both ! queue ! {stamped} both. ! queue")
    assert (plain["verdict"], plain["checks"]["stamps"]) == ("pass", False)
    assert plain["frames"] > 250


def test_real_video_keeps_its_stamps_through_jpeg_and_scaling(clip):
    report = check(f"{clip} ! identity eos-after=61 ! framestamp ! "
                   f"{TWO_THIRDS.format('', 480, 352)} ! {JPEG}", "expected-frames=60")
    assert report["faults"] == []


@pytest.mark.parametrize("source", [
    *(f"videotestsrc pattern={name} horizontal-speed=1" for name in
      ["smpte", "snow", "checkers-1", "checkers-2", "checkers-4", "circular", "spokes"]),
    "videotestsrc pattern=zone-plate kx2=200 kxt=1 kt=7",
    "tpgsrc pattern=zone-plate motion=true",
])
def test_patterns_are_not_taken_for_stamps(source):
    report = check(f"{source} num-buffers=200 ! {video('GRAY8', 500, 4)}")
    assert (report["verdict"], report["checks"]["stamps"]) == ("pass", False)


def test_stamps_are_required_below_a_framestamp_even_across_a_link():
    cropped = f"{moving(2)} ! framestamp ! videocrop left=130 ! {LOOP.format('')}"
    assert faults_in(check(cropped)) == [
        ("stamp-unreadable", 0, None), ("stamp-unreadable", 1, None)]
    assert check(cropped, "stamps=off")["verdict"] == "pass"
    assert check(moving(2), "stamps=required")["counts"] == {"stamp-unreadable": 2}


def test_a_narrow_picture_cannot_be_stamped():
    result = launch(f"{moving(1, 'RGB', 62, 4)} ! framestamp ! fakesink")
    assert result.returncode != 0
    assert "64 pixels wide" in result.stdout


def test_lost_ends_show_with_or_without_expected_frames():
    lossy = f"{moving(5)} ! framestamp ! {LOOP.format('inject=frame-dropped@0,frame-dropped@4')}"
    for properties in ("", "expected-frames=5"):
        assert faults_in(check(lossy, properties)) == [
            ("frame-dropped", 0, None), ("frame-dropped", 4, None)]
    assert check(moving(5), "expected-frames=8")["counts"] == {"frame-dropped": 3}
    assert "expected-frames is 4" in check(moving(5), "expected-frames=4")["error"]


def test_frames_before_the_first_stamp_stand_for_none_that_are_missing():
    must_launch(f"{moving(5)} ! framestamp ! filesink location=all.raw")
    stamped = Path("all.raw").read_bytes()
    lost = 2 * len(stamped) // 5
    Path("late.raw").write_bytes(bytes(lost) + stamped[lost:])
    assert faults_in(check(raw("late.raw"), "expected-frames=5")) == [
        ("frame-dropped", 0, None), ("frame-dropped", 1, None)]


@pytest.mark.parametrize("pixels, width", [("RGB", 64), ("NV12", 160), ("v210", 100)])
@pytest.mark.parametrize("line", [0, 3])
def test_a_bit_under_the_stamp_counts_though_the_reference_has_none(pixels, width, line):
    plain = moving(3, pixels, width, 4)
    must_launch(f"{plain} ! filesink location=good.raw")
    faulty = LOOP.format(f"inject=bit-flip@1:{line}")
    faults = check(f"{plain} ! framestamp ! {faulty}", "reference=good.raw")["faults"]
    assert [(fault["kind"], fault["frame"], fault["line"], fault["pixel"],
             fault["differing_pixels"]) for fault in faults] == [
        ("pixels-differ", 1, line, width // 2, 1)]


def test_a_design_may_change_the_levels_of_the_stamp():
    dim = "videobalance contrast=0.5"
    must_launch(f"{moving(2, 'YUY2')} ! {dim} ! filesink location=good.raw")
    assert check(f"{moving(2, 'YUY2')} ! framestamp ! {dim}", "reference=good.raw")["faults"] == []


def test_a_core_that_ruins_the_start_of_each_line_fails_under_the_stamp():
    must_launch(f"{moving(2)} ! filesink location=good.raw")
    core = f"axistreamfilter rtl='{SOURCE}/tests/filter/rtl/line_start_bug.v'"
    for route in (core, f"{LOOP.format('')} ! {core}"):
        faults = check(f"{moving(2)} ! framestamp ! {route}", "reference=good.raw")["faults"]
        assert [(fault["kind"], fault["frame"]) for fault in faults] == [
            ("pixels-differ", 0), ("pixels-differ", 1)]
        assert all(fault["pixel"] < 16 and fault["differing_pixels"] <= 16 * 16 for fault in faults)


@pytest.mark.parametrize("pixels, design, uncompared", [
    *((pixels, "identity", 0) for pixels in ["RGB", "RGB16", "GRAY8", "NV12", "v210", "AYUV64"]),
    ("RGB", "videoconvert ! video/x-raw,format=BGRx", 0),
    ("Y444", "videoconvert chroma-mode=none ! video/x-raw,format=YUY2", 0),
    ("YUY2", "gamma gamma=2.2", 120),
    ("RGB", "gamma gamma=0.45", 120),
    ("RGB", "videoconvert ! video/x-raw,format=GRAY8", 120),
    ("YUY2", "videobalance saturation=0", 120),
    ("RGB", "videoflip video-direction=vert", 120),
])
def test_a_sound_design_passes_and_the_verdict_says_if_the_stamp_hid_any_of_it(
        pixels, design, uncompared):
    source = moving(3, pixels)
    must_launch(f"{source} ! {design} ! filesink location=good.raw")
    result = launch(f"{source} ! framestamp ! {design} ! "
                    "framecheck reference=good.raw report=report.json ! fakesink")
    assert result.returncode == 0, result.stdout
    assert read_report()["checks"]["uncompared_columns"] == uncompared
    assert ("120 columns were not compared" in result.stdout) == (uncompared > 0)


def test_stored_goldens_of_stamped_video_get_the_stamp_that_they_hold():
    black = f"tpgsrc num-buffers=3 pattern=black ! {video('GRAY8', 128, 2)}"
    must_launch(f"{black} ! filesink location=plain.raw")
    stored = f"expected-checksums='{DATA}/checksums-v1.csv'"
    for golden in (f"reference='{DATA}/stamp-v1.raw'", stored, f"reference=plain.raw {stored}",
                   f"reference=plain.raw ! framecheck {stored}"):
        assert check(f"{black} ! framestamp", golden)["verdict"] == "pass"


@pytest.mark.parametrize("design", [
    "videoconvert ! video/x-raw,format=v210", "videoconvert ! video/x-raw,format=GBR_10LE",
    "videoscale ! video/x-raw,width=240,height=24", JPEG,
    f"{TWO_THIRDS.format('', 112, 12)} ! {JPEG}"])  # jpegenc reads a row's padding.
def test_a_stamped_golden_is_known_whatever_its_format(design):
    line = f"{moving(2)} ! framestamp ! {design}"
    must_launch(f"{line} ! filesink location=good.raw")
    assert check(line, "reference=good.raw")["verdict"] == "pass"


def test_latency_is_measured_where_the_stamp_was_made_in_the_process():
    latency = check(f"{moving(5)} ! framestamp ! identity sleep-time=20000")["latency"]
    assert 20e6 <= latency["least_ns"] <= latency["median_ns"] <= latency["greatest_ns"]
    assert check(raw(DATA / "stamp-v1.raw", "gray8", 128, 2))["latency"] is None


def test_a_short_frame_is_not_also_an_unreadable_stamp():
    report = check(f"{moving(5)} ! framestamp ! {LOOP.format('inject=sof-early@2')}")
    assert report["counts"] == {"sof-early": 1}


def test_field_case_7_one_store_tears_and_three_do_not():
    def shown(stores):
        return check(f"{moving(9, 'RGB', 160, 120)} ! framestamp ! " + LOOP.format(
            f"refresh-rate=50/1 frame-stores={stores}"))

    tears = [fault for fault in shown(1)["faults"] if fault["kind"] == "frame-torn"]
    assert tears
    assert all(0 < tear["line"] < 120 for tear in tears)
    assert set(shown(3)["counts"]) == {"frame-repeated"}


@pytest.mark.parametrize("width, against", [
    (64, "reference=good.raw"), (320, "reference=good.raw"), (64, "expected-checksums=good.csv")])
def test_field_case_22_a_self_test_finds_exactly_three_faults(width, against):
    sent = f"{moving(100, 'RGB', width, 4)} ! framestamp"
    must_launch(f"{sent} ! framecheck checksums=good.csv ! filesink location=good.raw")
    faulty = LOOP.format("inject=frame-dropped@10,frame-repeated@20,bit-flip@30:2")
    report = check(f"{sent} ! {faulty}", f"{against} expected-frames=100")
    assert (report["verdict"], report["frames"]) == ("fail", 100)
    assert faults_in(report) == [("frame-dropped", 10, None), ("frame-repeated", 20, None),
                                 ("pixels-differ", 30, 2 if "reference" in against else None)]
