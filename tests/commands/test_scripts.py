"""`registers`, `script` and a board file's steps, on emulated boards."""

import re
from pathlib import Path

import pytest

from qa import DATA, SOURCE, check, in_scratch_directory, launch, must_launch, video  # noqa: F401
from qa_application import Application

SIDE = 64
CAPS = video("RGB", SIDE, SIDE)
# PG103's numbers for the solid colours, and their first letters.
RED, GREEN, BLUE = 4, 5, 6
LETTERS = {b"\xff\0\0": "r", b"\0\xff\0": "g", b"\0\0\xff": "b", b"\0\0\0": "k"}

TPG = '[tpg.paint]\nversion = 8\nstream-format = "rgb"\naddress = 0x40000000\n'
WRITER = '[vdma.dma.write]\nframe-sync = "tuser"\n'
READER = '[vdma.dma.read]\nstream-format = "rgb"\nfeeds = "tpg.paint"\n'
BOARDS = {
    "capture": TPG + 'feeds = "vdma.dma"\n' + WRITER,
    "filter": READER + TPG + 'feeds = "vdma.dma"\n' + WRITER,
    "output": READER + TPG,
}
BLACK = f"tpgsrc backend=emulation pattern=black num-buffers={{frames}} ! {CAPS}"
PIPELINES = {
    "generator": ("capture", f"tpgsrc {{}} pattern=black num-buffers={{frames}} ! {CAPS}"),
    "file": ("filter", f"axistreamsrc {{}} location=black.csv ! {CAPS}"),
    "filter": ("filter", f"{BLACK} ! axistreamfilter {{}} ! {CAPS}"),
    "sink": ("output", f"{BLACK} ! vdmasink {{}} link=out axistreamsrc link=out ! {CAPS}"),
}
EVERY_WAY = pytest.mark.parametrize("way", PIPELINES)


def line_of(way, properties="", script=None, frames=5, board_steps=""):
    board, line = PIPELINES[way]
    Path("board.toml").write_text(f"version = 1\n{BOARDS[board]}{board_steps}")
    if way == "file":
        must_launch(f"{BLACK} ! vdmasink location=black.csv".format(frames=frames))
    if script is not None:
        Path("s.toml").write_text("version = 1\n" + script)
        properties += " script=s.toml"
    return line.format(f"name=dut backend=emulation board=board.toml {properties}", frames=frames)


def letters_in(path="out.raw"):
    """A letter for each frame of one colour, and ? for any other."""
    data, size = Path(path).read_bytes(), SIDE * SIDE * 3
    frames = [data[at:at + size] for at in range(0, len(data), size)]
    return "".join(LETTERS.get(frame[:3], "?") if frame == frame[:3] * (SIDE * SIDE) else "?"
                   for frame in frames)


def colours(line):
    must_launch(f"{line} ! filesink location=out.raw async=false")
    return letters_in()


def reads_in(report):
    return [(read["frame"], read["register"], read["value"]) for read in report["reads"]]


def refusal(line):
    result = launch(f"{line} ! fakesink")
    assert result.returncode not in (0, -11, -6), result.stdout
    return result.stdout


@EVERY_WAY
def test_the_very_first_frame_has_the_registers(way):
    assert colours(line_of(way, f"registers=pass_thru_end_x=0,0x20={GREEN}")) == "ggggg"


@EVERY_WAY
def test_a_step_comes_exactly_before_its_frame(way):
    steps = "".join(f"[[step]]\nframe = {frame}\nwrite = [['pass_thru_end_x', 0], [0x20, {id_}]]\n"
                    for frame, id_ in [(3, BLUE), (1, RED), (2, GREEN)])
    assert colours(line_of(way, script=steps)) == "krgbb"


@EVERY_WAY
def test_reads_come_before_each_frame_and_after_the_last(way):
    steps = ('[[step]]\nread = ["width"]\n[[step]]\nframe = "each"\nread = ["height"]\n'
             '[[step]]\nframe = "end"\nread = [0x18]\nexpect = [[0x18, "width"]]\n')
    report = check(line_of(way, script=steps, frames=3))
    assert report["verdict"] == "pass"
    assert reads_in(report) == [(None, "width", SIDE), (0, "height", SIDE), (1, "height", SIDE),
                                (2, "height", SIDE), (2, "0x18", SIDE)]


@EVERY_WAY
def test_a_missed_expect_is_a_fault(way):
    report = check(line_of(way, script='[[step]]\nframe = "end"\nexpect = [["width", 7]]\n'))
    [fault] = report["faults"]
    assert (fault["kind"], fault["frame"], fault["expected"], fault["observed"]) == (
        "unexpected-value", 4, 7, SIDE)
    assert fault["register"] == "width" and "line 4" in fault["message"]


@EVERY_WAY
def test_a_step_whose_frame_never_comes_is_reported(way):
    report = check(line_of(way, script='[[step]]\nframe = 5\nexpect = [["width", "width"]]\n'
                                       "[[step]]\nframe = 9\nwrite = [[0x20, 1], [0x20, 2]]\n"))
    [fault] = report["faults"]
    assert fault["kind"] == "unexpected-value" and "never ran" in fault["message"]
    assert len([text for text in report["warnings"] if "frame 9" in text]) == 1


@pytest.mark.parametrize("value, fails", [(SIDE, False), (7, True)])
def test_a_sink_with_no_checker_after_it_fails_on_a_missed_expect(value, fails):
    line = line_of("sink", script=f'[[step]]\nframe = "end"\nexpect = [["width", {value}]]\n')
    result = launch(line.split(" link=")[0] + " location=out.axis")
    assert (result.returncode != 0) == ("missed 1 expected value" in result.stdout) == fails


def test_the_end_comes_when_the_checker_ends_the_run():
    line = line_of("generator", script='[[step]]\nframe = "end"\nexpect = [["width", 7]]\n',
                   frames=-1)
    assert check(line, "duration-ms=100")["counts"] == {"unexpected-value": 1}


def test_a_version_1_script_runs():
    line = line_of("generator", f"script={DATA / 'script-v1.toml'}", frames=4)
    assert colours(line) == "rrbb"
    report = check(line, "html=page.html")
    assert report["verdict"] == "pass"
    assert [value for _, _, value in reads_in(report)] == [4, 4, 6, 6, SIDE, SIDE, 0x21, 0xab]
    assert any("skips the i2c steps" in text for text in report["warnings"])
    assert re.search("box_color_r.*After frame 3.*171.*0xab", Path("page.html").read_text())


def test_each_read_is_a_message():
    line = line_of("generator", script="[[step]]\nframe = 1\nread = ['tpg.paint.width']\n")
    assert ("axivideo-read, register=(string)tpg.paint.width, value=(guint64)64, frame=(guint64)1"
            in launch(f"-m {line} ! fakesink").stdout)


def test_registers_win_over_a_script_and_that_over_the_board_file():
    steps = "[[step]]\nwrite = [[0x20, {}]]\n"
    board = steps.format(RED)
    assert colours(line_of("generator", frames=1, board_steps=board)) == "r"
    assert colours(line_of("generator", "", steps.format(GREEN), 1, board)) == "g"
    assert colours(line_of("generator", "registers=0x20=6", steps.format(GREEN), 1, board)) == "b"


def test_a_board_files_steps_run_once_but_its_writes_outlast_a_reset():
    line = line_of("generator", frames=1,
                   board_steps=f"[[step]]\nwrite = [[0x20, {RED}]]\nread = [0x20]\n")
    result = launch(f"-m {line} ! filesink location=a.raw "
                    f"{line.replace('dut', 'other')} ! filesink location=b.raw")
    assert result.stdout.count("axivideo-read") == 1
    assert letters_in("a.raw") + letters_in("b.raw") == "rr"


def test_a_core_beside_the_chain_is_reached_and_named_in_a_warning():
    other = ('[tpg.other]\nversion = 6\nstream-format = "rgb"\nfeeds = "vdma.second"\n'
             '[vdma.second.write]\nframe-sync = "tuser"\n')
    steps = "[[step]]\nwrite = [['other.box_size', 9]]\nread = ['other.0x114', 'box_size']\n"
    report = check(line_of("generator", "core=dma box-size=5", steps, board_steps=other))
    assert [value for _, _, value in reads_in(report)] == [9, 5]
    assert any("tpg.other is not on this element's path" in text for text in report["warnings"])


def test_a_display_counts_frames_and_not_their_repeats():
    Path("s.toml").write_text('version = 1\n[[step]]\nframe = "each"\nread = ["vtc.control"]\n')
    result = launch(f"-m tpgsrc backend=emulation num-buffers=2 ! {video('RGB', 640, 480)} ! "
                    "fullrastersink backend=emulation mode=640x480p60 sync=false script=s.toml "
                    f"board={SOURCE / 'examples/boards/display.toml'}")
    assert re.findall(r"axivideo-read.*frame=\(guint64\)(\d+)", result.stdout) == ["0", "1"]


def test_a_cable_that_cannot_wait_loses_no_frame_to_a_script():
    Path("s.toml").write_text('version = 1\n[[step]]\nframe = "each"\nread = ["vtc.control"]\n')
    board = (SOURCE / "examples/boards/hdmi-capture.toml").read_text()
    Path("board.toml").write_text(board.replace("720p60", "640x480p60"))
    report = check("axistreamsrc backend=emulation board=board.toml script=s.toml num-buffers=2")
    assert len(report["reads"]) == 2 and reads_in(report)[0][0] == 0


def test_registers_change_while_playing():
    line = line_of("generator", f"registers=0x20={RED}", frames=6)
    with Application(f"{line} ! filesink location=out.raw") as application:
        source = application["dut"]
        application.on_buffers("dut", lambda index, _: source.set_property(
            "registers", f"0x20={BLUE}") if index == 2 else None)
        application.set_state("PLAYING")
        application.await_end()
    assert letters_in() == "rrrbbb"


def test_writes_are_made_again_after_a_seek_has_reset_the_cores():
    line = line_of("generator", script=f"[[step]]\nwrite = [[0x20, {RED}]]\n", frames=-1)
    with Application(f"{line} ! fakesink name=sink") as application:
        gst, pipeline = application.gst, application.pipeline
        application.set_state("PAUSED")
        pipeline.get_state(60 * 10**9)
        assert pipeline.seek_simple(gst.Format.TIME, gst.SeekFlags.FLUSH, 10**9)
        pipeline.get_state(60 * 10**9)
        buffer = application["sink"].get_property("last-sample").get_buffer()
        assert (buffer.pts, buffer.extract_dup(0, 3)) == (10**9, b"\xff\0\0")


@pytest.mark.parametrize("registers, words", [
    ("0x22=1", "not a multiple of 4"),
    ("0x10000=1", "outside tpg.paint"),
    ("0x20=0x100000000", "32 bits"),
    ("0x20=-0x80000001", "32 bits"),
    ("0x20=wide", "width or height"),
    ("paint.gain=1", "tpg.paint has no register 'gain'. It has: AP_CTRL"),
    ("sobel.0x10=1", "No core with registers is called 'sobel'"),
    ("pattern_control=1", "No register is called"),
])
def test_a_wrong_item_is_refused(registers, words):
    assert words in refusal(line_of("generator", f"registers={registers}"))


@pytest.mark.parametrize("step, words", [
    ("writes = [[0, 1]]", "no key 'writes'"),
    ("write = [0x10, 1]", "A register and a value"),
    ("write = [[0x10, 1.5]]", "whole number"),
    ("frame = -1", "from 0 on"),
    ("read = ['gain']", "No register is called 'gain'"),
    ("expect = [[0x20, 3, 1]]", "outside its mask"),
    ("load = {at = 0xfffc, file = 'two.hex'}", "takes 2 words"),
    ("load = {at = 0x80, file = 'none.hex'}", "none.hex"),
    ("load = {at = 0x80, file = 'two.hex', bits = 8}", "two.hex', line 2: '100' has more than 8"),
    ("i2c = {bus = 1, address = 0x78, write = [[0, 0]]}", "7 bits"),
    ("i2c = {bus = 1, address = 0x3c, write = [[0x3008, 0]]}", "register-bytes is 1"),
    ("i2c = {bus = 1, address = 0x3c, write = [[0, 0x100]]}", "8 bits"),
    ("set = {'zynq_gpio:54' = 2}", "1 bit"),
    ("pulse = ['gpio.none:0']", "gpio.none"),
])
def test_a_mistake_has_its_line_and_comes_before_any_step(step, words):
    Path("two.hex").write_text("1\n100\n")
    line = line_of("generator", script=f"[[step]]\nread = [0x20]\n[[step]]\n{step}\n")
    text = refusal(f"-m {line}")
    assert "'s.toml', line 5: " in text and words in text
    assert "axivideo-read" not in text


def test_an_offset_that_two_cores_could_take_is_refused():
    line = line_of("generator", "registers=0x20=1")
    Path("board.toml").write_text(
        f'version = 1\n{TPG}feeds = "tpg.second"\n[tpg.second]\nversion = 8\n'
        f'feeds = "vdma.dma"\n{WRITER}')
    assert "could be of any of: tpg.paint, tpg.second" in refusal(line)


@pytest.mark.parametrize("properties, words", [
    ("backend=emulation registers=0=1", "Set board or rtl"),
    ("backend=emulation script=s.toml", "Set board"),
])
def test_neither_is_ignored_where_it_cannot_run(properties, words):
    assert words in refusal(f"axistreamsrc {properties}")


@pytest.mark.parametrize("way", ["filter", "sink"])
def test_a_users_hls_core_takes_a_table_and_passes_every_frame_between_steps(way):
    Path("t.hex").write_text("1 2 3\n")
    line = line_of(way, script="[[step]]\nload = {at = 0x100, file = 't.hex', bits = 16}\n"
                               "[[step]]\nframe = 'each'\nwrite = [[0x20, -1]]\n"
                               "[[step]]\nframe = 'end'\nread = [0x20, 0x100, 0x104]\n")
    board = Path("board.toml").read_text().replace("tpg.paint", "custom.sobel")
    Path("board.toml").write_text(board.replace("version = 8", "hls = true"))
    report = check(line)
    assert (report["verdict"], report["frames"]) == ("pass", 5)
    assert [value for _, _, value in reads_in(report)] == [0xffffffff, 0x20001, 3]
