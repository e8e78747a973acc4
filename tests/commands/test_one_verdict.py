"""A file gets one verdict, from `axivideo inspect` and from `axistreamsrc ! framecheck` alike."""

import json
import os
import random
import subprocess

import pytest

from captures import (beats_of, ila_csv, inspect, play, random_frames, save, simulator_vcd,
                      with_stalls)
from command_line import axivideo, refusal_of
from gst_launch import BUILD_DIR, SOURCE_DIR, launch, run

FORMATS = ["axis", "csv", "hex", "vcd"]
SMALL = "video/x-raw,format=RGB,width=8,height=4"
WOVEN = f"{SMALL},interlace-mode=interleaved"
RASTER = ["fullrastersink", "mode=0.0051 8 10 13 17 4 5 7 10"]
BEATS = beats_of(random_frames(3, 8, 4))


def record(path, *sink, frames=3, caps=SMALL):
    result = run("gst-launch-1.0", "tpgsrc", f"num-buffers={frames}", "!", caps, "!",
                 *(sink or ["vdmasink"]), f"location={path}")
    assert result.returncode == 0, result.stderr
    return path


def table(cycles, columns=("tdata", "tuser", "tlast")):
    rows = [[f"{cycle[name]:0{6 if name == 'tdata' else 1}x}" for name in columns]
            for cycle in cycles]
    return "".join(",".join(row) + "\n" for row in [columns, *rows])


def cycle_table(cycles):
    return table(cycles, ("tdata", "tuser", "tlast", "tvalid", "tready"))


def checked(path, properties=""):
    """The report of framecheck."""
    report = path.parent / "report.json"
    result = launch(f"axistreamsrc location={path} {properties} ! framecheck report={report} ! "
                    "fakesink")
    content = json.loads(report.read_text())
    assert (result.returncode == 0) == (content["verdict"] == "pass"), result.stderr
    return content


def passes(path):
    by_command = axivideo("inspect", path).returncode == 0
    assert by_command == (checked(path)["verdict"] == "pass")
    return by_command


def faults_in(path):
    found = [[(fault["kind"], fault["frame"]) for fault in report["faults"]]
             for report in (inspect(path), checked(path))]
    assert found[0] == found[1]
    return found[0]


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("sink", [["vdmasink"], ["vdmasink", "protocol=intel-full"],
                                  [*RASTER, "protocol=clocked"]], ids=lambda sink: sink[-1])
def test_a_cut_file_never_passes(tmp_path, extension, sink):
    whole = record(tmp_path / f"whole.{extension}", *sink)
    assert passes(whole)
    content = whole.read_bytes()
    sizes = [len(content) - 2, *random.Random(10).sample(range(len(content) - 2), 3)]
    for size in sizes:
        assert not passes(save(tmp_path, content[:size])), size


@pytest.mark.parametrize("extension", ["csv", "hex"])
@pytest.mark.parametrize("first", [0, 32, 64])
def test_a_file_that_lacks_a_whole_frame_fails(tmp_path, extension, first):
    lines = record(tmp_path / f"a.{extension}").read_text().splitlines(keepends=True)
    first += 3 if extension == "csv" else 2
    path = save(tmp_path, "".join(lines[:first] + lines[first + 32:]))
    assert not passes(path)
    assert "written with 96 rows, but has only 64" in inspect(path)["notes"][0]


def test_a_hex_file_that_lost_its_head_fails(tmp_path):
    lines = record(tmp_path / "a.hex").read_text().splitlines(keepends=True)
    assert passes(save(tmp_path, "".join(lines[2:])))
    assert not passes(save(tmp_path, "".join(lines[7:])))


@pytest.mark.parametrize("extension, tail", [("axis", 8), ("csv", len("# axivideo end\n"))])
def test_a_cut_is_not_hidden_by_the_file_that_is_joined_on(tmp_path, extension, tail):
    content = record(tmp_path / f"a.{extension}").read_bytes()
    assert passes(save(tmp_path, content + content))
    assert not passes(save(tmp_path, content[:-tail] + content))


@pytest.mark.parametrize("name", ["xilinx-v1.csv", "xilinx-v1.hex", "xilinx-v1.vcd",
                                  "intel-full-v1.csv", "intel-lite-v1.csv"])
def test_a_stored_file_passes_but_not_without_its_last_line(tmp_path, name):
    lines = (SOURCE_DIR / f"tests/data/bars-{name}").read_text().splitlines(keepends=True)
    assert passes(save(tmp_path, "".join(lines)))
    assert not passes(save(tmp_path, "".join(lines[:-1])))


@pytest.mark.parametrize("beats", [95, 88, 31])
def test_only_a_window_may_end_within_a_frame(tmp_path, beats):
    assert not passes(save(tmp_path, table(BEATS[:beats])))
    for write in (ila_csv, simulator_vcd, cycle_table):
        assert passes(save(tmp_path, write(BEATS[:beats]))), write.__name__


@pytest.mark.parametrize("beats, verdict", [(96, "pass"), (95, "fail"), (88, "fail")])
def test_an_emulated_board_knows_of_a_cut_too(tmp_path, beats, verdict):
    board = SOURCE_DIR / "tests/data/board-v1.toml"
    path = save(tmp_path, table(BEATS[:beats]))
    report = checked(path, f"backend=emulation board={board} core=loop ! {SMALL}")
    assert report["verdict"] == verdict


def test_a_frame_that_is_cut_between_two_windows_is_no_loss(tmp_path):
    assert passes(save(tmp_path, ila_csv(BEATS[:80] + BEATS[5:85], window=80)))


def test_a_capture_whose_rows_were_deleted_fails(tmp_path):
    rows = ila_csv(BEATS).splitlines(keepends=True)
    assert not passes(save(tmp_path, "".join(rows[:34] + rows[66:])))


@pytest.mark.parametrize("field", [0, 5])
def test_a_file_that_lacks_its_first_or_last_field_fails(tmp_path, field):
    assert not passes(
        record(tmp_path / "a.axis", "vdmasink", f"inject=frame-dropped@{field}", caps=WOVEN))


def test_a_file_may_not_end_between_two_fields(tmp_path):
    lines = record(tmp_path / "a.csv", caps=WOVEN).read_text().splitlines(keepends=True)
    text = "".join(lines[:-2]).replace(" end=marked", "")
    assert passes(save(tmp_path, text))
    assert not passes(save(tmp_path, "".join(text.splitlines(keepends=True)[:-16])))


@pytest.mark.parametrize("extension", FORMATS)
def test_a_pipe_whose_writer_is_killed_fails(tmp_path, extension):
    pipe = tmp_path / f"pipe.{extension}"
    os.mkfifo(pipe)
    line = f"gst-launch-1.0 -q tpgsrc ! {SMALL} ! vdmasink timeout-ms=0 location={pipe}"
    with subprocess.Popen(line.split()) as writer, open(pipe, "rb") as source:
        content = source.read(20_000)
        writer.kill()
        content += source.read()
    assert not passes(save(tmp_path, content))


def test_a_pipe_whose_reader_leaves_fails(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with subprocess.Popen(["head", "-c", "1000", "pipe"], cwd=tmp_path, stdout=subprocess.DEVNULL):
        result = launch("tpgsrc num-buffers=30 ! video/x-raw,width=320,height=240 ! "
                        "framecheck report=report.json ! vdmasink location=pipe", cwd=tmp_path)
    assert result.returncode != 0
    assert json.loads((tmp_path / "report.json").read_text())["verdict"] == "fail"


def test_a_beat_that_changes_in_a_stall_fails(tmp_path):
    cycles = with_stalls(BEATS)
    assert passes(save(tmp_path, cycle_table(cycles)))
    cycles[5] = cycles[5] | {"tdata": 0}
    assert faults_in(save(tmp_path, cycle_table(cycles))) == [("handshake", 0)]


@pytest.mark.parametrize("widths, odd", [
    ([8, 8, 7, 8], 2), ([8, 8, 4, 8], 2), ([8, 8, 7], 2), ([7, 8, 8], 0),
    ([8, 8, 7, 7], None), ([8, 8, 4], None), ([4, 8, 8], None)])
def test_a_width_that_lasts_one_frame(tmp_path, widths, odd):
    frames = [random_frames(1, width, 2)[0] for width in widths]
    faults = faults_in(save(tmp_path, table(beats_of(frames))))
    assert faults == ([] if odd is None else [("eol-early", odd)] * 2)


@pytest.mark.parametrize("head, row", [
    ("tdata,tuser,tlast\n12,1,0\n", "12,0,0\n"), ("tdata,tuser,tlast\n", "12,0,0\n"),
    ("tdata,tuser,tlast,tvalid\n12,1,0,1\n", "12,0,0,1\n"),
    ("data,de,hsync,vsync\n", "12,1,0,0\n")], ids=["sof", "no sof", "cycles", "data enable"])
def test_a_line_that_no_video_could_have_lacks_its_eol(tmp_path, head, row):
    path = save(tmp_path, head + row * 65537)
    assert inspect(path)["counts"] == {"no-eol": 1}
    assert not passes(path)
    assert inspect(save(tmp_path, head + row * 65535))["counts"] == {}


def test_a_picture_of_an_endless_line_takes_little_memory(tmp_path):
    path = save(tmp_path, "tdata,tuser,tlast\n123456,1,0\n" + "123456,0,0\n" * 3_000_000)

    def peak(*options):
        command = [BUILD_DIR / "fpga/cli/axivideo", "inspect", path, *options]
        return int(run("time", "-q", "-f", "%M", *command).stderr)
    # In KiB. The beats alone are more than that, and their picture is as much again.
    assert peak("--png", tmp_path / "a.png") < peak() + 8500
    assert (tmp_path / "a.png").exists()


@pytest.mark.parametrize("protocol", ["xilinx", "intel-lite", "intel-full"])
@pytest.mark.parametrize("field", [2, 3])
def test_a_dropped_field_costs_one_frame_and_is_one_fault(tmp_path, protocol, field):
    path = record(tmp_path / "a.axis", "vdmasink", f"protocol={protocol}",
                  f"inject=frame-dropped@{field}", frames=6, caps=WOVEN)
    assert len(play(path, tmp_path, "on-fault=drop")[0]) == 5 * 8 * 4 * 3
    assert inspect(path)["counts"] == {"field-order": 1}
    for scan in ("interleaved", "alternate"):
        features = "(format:Interlaced)" * (scan == "alternate")
        result = launch(f"-m axistreamsrc location={path} ! "
                        f"video/x-raw{features},interlace-mode={scan} ! fakesink")
        assert result.stdout.count("(element): axivideo-fault, kind=(string)field-order") == 1


@pytest.mark.parametrize("protocol", ["xilinx", "intel-lite"])
@pytest.mark.parametrize("field", [2, 3])
def test_a_field_without_sof_is_one_fault(tmp_path, protocol, field):
    path = record(tmp_path / "a.csv", "vdmasink", f"protocol={protocol}", f"inject=no-sof@{field}",
                  caps=WOVEN)
    assert faults_in(path) == [("no-sof", field)]


@pytest.mark.parametrize("frame", [1, 2])
def test_silence_in_a_filter_is_one_fault(frame):
    result = launch(f"-m tpgsrc num-buffers=3 ! {SMALL} ! axistreamfilter backend=emulation "
                    f"inject=no-data@{frame} ! fakesink")
    assert result.stdout.count("(element): axivideo-fault") == 1
    assert "kind=(string)no-data" in result.stdout


@pytest.mark.parametrize("kind", ["no-data", "no-sof"])
@pytest.mark.parametrize("frame", [0, 1])
def test_a_raster_that_lacks_a_frame_underflows(tmp_path, kind, frame):
    result = run("gst-launch-1.0", "-m", "tpgsrc", "num-buffers=3", "!", SMALL, "!", *RASTER,
                 f"inject={kind}@{frame}", f"location={tmp_path}/a.axis")
    assert result.stdout.count("(element): axivideo-fault") == 1
    assert f"underflow at frame {frame}" in result.stdout + result.stderr


@pytest.mark.parametrize("extension", ["axis", "csv"])
@pytest.mark.parametrize("pixels", [1, 4])
def test_two_full_rasters_may_be_joined(tmp_path, extension, pixels):
    one = record(tmp_path / f"a.{extension}", *RASTER, f"pixels-per-clock={pixels}")
    path = save(tmp_path, one.read_bytes() * 2)
    assert passes(path)
    assert inspect(path)["frames"] == 6


def test_clocked_words_need_only_the_protocol(tmp_path):
    whole = record(tmp_path / "a.hex", *RASTER, "protocol=clocked")
    words = [line for line in whole.read_text().splitlines() if not line.startswith("//")]
    frames, _ = play(whole, tmp_path)
    assert len(frames) == 3 * 8 * 4 * 3
    for form in ("{:08x}", "{:x}"):
        path = save(tmp_path, "".join(form.format(int(word, 16)) + "\n" for word in words))
        assert play(path, tmp_path, "protocol=clocked", caps="video/x-raw")[0] == frames
        assert inspect(path, "--protocol", "clocked")["frames"] == 3
    path = save(tmp_path, "000\n0c0\n")
    assert "tdata-width" in refusal_of("inspect", path, "--protocol", "clocked")
