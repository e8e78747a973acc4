"""Each dialect of capture, as tools write it, as people save it, and damaged."""

import re
import shutil
import subprocess
import zipfile

import pytest

from captures import (CLOCKED, STREAM, as_bytes, beats_of, counts_of, fields, ila_archive, ila_csv,
                      ila_vcd, inspect, play, random_frames, raster_of, read_png, renamed, save,
                      signaltap_csv, signaltap_vcd, simulator_vcd, split_into_bits, vcd,
                      with_stalls, xsim_vcd)
from command_line import axivideo, refusal_of
from gst_launch import BUILD_DIR, run

FRAMES = random_frames(2, 8, 3)
CYCLES = with_stalls(beats_of(FRAMES))
COUNTS = (48, 16, 2, 6, 8, 3)
WRITERS = {"ila": ila_archive, "ila-csv": ila_csv, "ila-vcd": ila_vcd, "vcd": simulator_vcd,
           "signaltap-csv": signaltap_csv, "signaltap-vcd": signaltap_vcd}


def check_is_the_video(folder, content, *options):
    report = inspect(save(folder, content), "--png", folder / "seen.png", *options)
    assert report["verdict"] == "pass"
    assert [counts_of(stream) for stream in report["streams"]] == [COUNTS]
    picture = read_png(folder / "seen.png")
    assert [line[::len(line) // 8] for line in picture[::len(picture) // 3]] == FRAMES[0]
    return report


@pytest.mark.parametrize("kind", WRITERS)
def test_each_dialect_is_recognised_inspected_and_played(tmp_path, kind):
    content = WRITERS[kind](*renamed(CYCLES, STREAM, "vid_{}"))
    assert check_is_the_video(tmp_path, content)["format"] == kind
    data, result = play(save(tmp_path, content), tmp_path)
    assert data == as_bytes(FRAMES)
    assert "WARNING" not in result.stdout + result.stderr


def test_xsims_vcd(tmp_path):
    report = check_is_the_video(tmp_path, xsim_vcd(*renamed(CYCLES, STREAM, "m_axis_video_{}")))
    assert fields(report, "format", "time_unit") == ("vcd", "1 ps")
    assert report["streams"][0]["signals"]["clock"] == "tb.clk"
    # Each of its bits above a leading x is unknown too.
    text = re.sub(f"\nb{CYCLES[3]['tdata']:b} ", "\nbx011 ", xsim_vcd(CYCLES))
    fault, = inspect(save(tmp_path, text))["faults"]
    assert "TDATA[23:3] at 50 ns" in fault["message"]


def by_rows(change, separator=","):
    def convert(text):
        rows = [change(line.split(",")) for line in text.splitlines()]
        return "".join(separator.join(row) + "\n" for row in rows)
    return convert


def in_radix(name, form):
    def convert(text):
        text = text.replace("UNSIGNED,HEX", f"UNSIGNED,{name}")
        return re.sub(r"(?<=,)[0-9a-f]{6}(?=,)", lambda word: form(int(word[0], 16)), text)
    return convert


ANY_TEXT = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "title": lambda text: "Board 3, second try\n\n" + text,
    "no last line end": lambda text: text[:-1],
}
ANY_CSV = {
    "semicolons": by_rows(lambda row: row, ";"),
    "tabs": by_rows(lambda row: row, "\t"),
    "spaces": by_rows(lambda row: row, "  ,  "),
    "quotes": by_rows(lambda row: [f'"{cell}"' for cell in row]),
    "upper case": str.upper,
    "lower case": str.lower,
    "rows of separators": lambda text: text.replace("\n", "\n,,,,,,,\n"),
}
ILA_CSV = {
    "reordered": by_rows(lambda row: row[::-1]),
    "extra columns": by_rows(lambda row: ["note", *row, '"see, here"']),
    "0x": in_radix("HEX", hex),
    "lost zeros": in_radix("HEX", "{:x}".format),
    "no radixes": lambda text: re.sub("Radix.*\n", "", text),
    "binary": in_radix("BINARY", "{:024b}".format),
    "octal": in_radix("OCTAL", "{:08o}".format),
    "unsigned": in_radix("UNSIGNED", str),
    "signed": in_radix("SIGNED", lambda value: str(value - (value >> 23 << 24))),
}
SAVED = [(kind, name, change) for kind, changes in {
    "ila-csv": ANY_TEXT | ANY_CSV | ILA_CSV, "signaltap-csv": ANY_TEXT | ANY_CSV, "vcd": ANY_TEXT,
}.items() for name, change in changes.items()]


@pytest.mark.parametrize("kind, name, change", SAVED, ids=[f"{kind} {n}" for kind, n, _ in SAVED])
def test_files_as_people_save_them(tmp_path, kind, name, change):
    report = inspect(save(tmp_path, change(WRITERS[kind](CYCLES))))
    assert (report["verdict"], counts_of(report["streams"][0])) == ("pass", COUNTS)
    if name in ILA_CSV:
        check_is_the_video(tmp_path, change(WRITERS[kind](CYCLES)))


@pytest.mark.parametrize("form, radix", [("8d", "decimal"), ("024b", "binary"), ("x", None)])
def test_data_that_does_not_look_like_hex_is_doubted(tmp_path, form, radix):
    text = "tvalid,tdata,tuser,tlast\n" + "".join(
        f"1,{beat['tdata']:{form}},{beat['tuser']},{beat['tlast']}\n" for beat in beats_of(FRAMES))
    notes = inspect(save(tmp_path, text))["streams"][0]["notes"]
    assert [note.split(" on. ")[0] for note in notes if "hex" in note] == (
        [f"Column 2, 'tdata', is read as hex, but looks {radix} from line 2"] if radix else [])


def test_wide_signed_and_ascii_values(tmp_path):
    head = "Sample in Buffer,tdata[95:0],tvalid,tlast,tuser\nRadix - UNSIGNED,{},HEX,HEX,HEX\n"
    for radix, cell, word in [("SIGNED", -2**70 - 5, 2**96 - 2**70 - 5),
                              ("ASCII", "twelve bytes", int.from_bytes(b"twelve bytes", "big"))]:
        path = save(tmp_path, head.format(radix) + f"0,{cell},1,1,1\n")
        data, _ = play(path, tmp_path, "pixels-per-clock=12", caps="video/x-raw,format=GRAY8")
        assert data == word.to_bytes(12, "little")


@pytest.mark.parametrize("form", ["{}[{}]", "{} [{}]", "{}({})", "{}_{}"])
def test_buses_split_into_bits(tmp_path, form):
    check_is_the_video(tmp_path, simulator_vcd(*split_into_bits(CYCLES, STREAM, form)))


def test_slices_that_vivado_renamed(tmp_path):
    cycles = [each | {"tdata": each["tdata"] & 255, "top": each["tdata"] >> 8} for each in CYCLES]
    text = ila_csv(cycles, STREAM | {"tdata": 8, "top": 16}).replace("top[15:0]", "tdata_1[23:8]")
    check_is_the_video(tmp_path, text)


def test_a_clock_is_found_by_what_it_does(tmp_path):
    report = check_is_the_video(tmp_path, simulator_vcd(CYCLES, clock="tick"))
    assert report["streams"][0]["signals"]["clock"] == "tb.tick"

    steps = []
    for index, cycle in enumerate([*CYCLES, CYCLES[-1] | {"tvalid": 0}]):
        for phase in range(4):
            clocks = {"clk_a": 1 - phase % 2, "clk_b": 1 - phase // 2}
            steps.append((4 * index + phase, cycle | clocks))
    report = check_is_the_video(tmp_path, vcd(steps, {"clk_a": 1, "clk_b": 1} | STREAM))
    assert report["streams"][0]["signals"]["clock"] == "tb.clk_b"


def test_signaltap_with_a_row_for_each_edge(tmp_path):
    halves = [cycle | {"clk": level} for cycle in CYCLES for level in (1, 0)]
    check_is_the_video(tmp_path, signaltap_csv(halves, {"clk": 1} | STREAM))


def test_signals_settle_what_names_do_not(tmp_path):
    probes = {name: f"probe{index}" for index, name in enumerate(STREAM)}
    text = ila_csv([{probes[name]: value for name, value in cycle.items()} for cycle in CYCLES],
                   {probes[name]: width for name, width in STREAM.items()})
    message = refusal_of("inspect", save(tmp_path, text))
    assert "probe0[23:0]\n  probe1\n" in message and "--signals tdata=NAME" in message
    signals = ",".join(f"{name}={probe}" for name, probe in probes.items())
    check_is_the_video(tmp_path, text, "--signals", signals)
    assert play(save(tmp_path, text), tmp_path, f"signals={signals}")[0] == as_bytes(FRAMES)


def test_slots_have_the_users_names(tmp_path):
    first, widths = renamed(CYCLES, STREAM, "ila/net_slot_0_axis_{}")
    second, more = renamed([cycle | {"tdata": 0} for cycle in CYCLES], STREAM,
                           "ila/net_slot_1_axis_{}")
    names = {"Interface_(i1:s1)_(to_hdmi)": 3, "Interface_(i1:s0)_(camera)": 3}
    cycles = [a | b | dict.fromkeys(names, 0) for a, b in zip(first, second)]
    path = save(tmp_path, ila_csv(cycles, widths | more | names))
    assert [stream["name"] for stream in inspect(path)["streams"]] == ["camera", "to_hdmi"]
    assert [s["name"] for s in inspect(path, "--stream", "slot_1")["streams"]] == ["to_hdmi"]
    assert "'camera', 'to_hdmi'" in refusal_of("inspect", path, "--stream", "vga")
    assert play(path, tmp_path, "stream=cam")[0] == as_bytes(FRAMES)
    assert "'camera', 'to_hdmi'" in play(path, tmp_path)[1].stderr


def test_clocked_video_is_played(tmp_path):
    assert play(save(tmp_path, simulator_vcd(raster_of(FRAMES), CLOCKED)), tmp_path)[0] == (
        as_bytes(FRAMES))
    data, _ = play(save(tmp_path, ila_csv(raster_of(FRAMES)[3:38], CLOCKED)), tmp_path)
    lines = FRAMES[0]
    assert data == bytes(9) + as_bytes([[lines[0][3:], lines[1], lines[2][:4]]]) + bytes(12)


def test_each_window_is_played_as_a_frame(tmp_path):
    beats, lines = beats_of(FRAMES), FRAMES[0]
    data, result = play(save(tmp_path, ila_csv(beats[5:17] + beats[0:12], window=12)), tmp_path)
    assert data == (bytes(15) + as_bytes([[lines[0][5:], lines[1], lines[2][:1]]]) + bytes(21)
                    + as_bytes([[lines[0], lines[1][:4]]]) + bytes(12))
    assert result.stdout.count("WARNING") + result.stderr.count("WARNING") == 1


@pytest.mark.parametrize("cell, phrase", [
    ("1.2E+05", "spreadsheet"), ("1234567", "too wide"), ("", "missing"), ("#NUM!", "not a hex")])
def test_a_ruined_value_is_named_with_its_line_and_column(tmp_path, cell, phrase):
    rows = [line.split(",") for line in ila_csv(CYCLES).splitlines()]
    rows[9][3] = cell
    message = refusal_of("inspect", save(tmp_path, "".join(",".join(row) + "\n" for row in rows)))
    assert "line 10, column 4" in message and phrase in message


@pytest.mark.parametrize("content, phrase", [
    (ila_csv(CYCLES).replace("\n7,7,0,", "\n7,7,"), "line 10, column 8: the row has 7 values"),
    (ila_csv(CYCLES).replace("\n7,7,0,", "\n7,7,0,1,"), "the row has 9 values"),
    (ila_csv(CYCLES).replace("\n7,7,", "\n3,3,"), "sample 3 comes after sample 6"),
    (ila_csv(CYCLES).replace("UNSIGNED,HEX", "UNSIGNED,REAL"), "the radix 'REAL'"),
    (simulator_vcd(CYCLES).replace("#30000\n", "#3\n"), "the time goes back"),
    (simulator_vcd(CYCLES).replace("#30000\n", "#30000\n1?\n"), "the identifier '?'"),
    (simulator_vcd(CYCLES).replace("#30000\n", '#30000\nb12 "\n'), "not a value of 24 bits"),
    (simulator_vcd(CYCLES)[:150], "ends before $enddefinitions"),
    (ila_archive(CYCLES).replace(b"waveform.csv", b"waveform.bin"), "no waveform.csv"),
    (ila_archive(CYCLES)[:50], "cut short"),
    ("address,strobe\n10,1\n11,0\n", "address[7:0]\n  strobe"),
    (simulator_vcd([], STREAM | {"tdata": 8193}), "limit of 8192"),
    (ila_csv([], STREAM | {"tdata": 8193}), "limit of 8192"),
    (simulator_vcd(CYCLES) + "$comment " + "a" * 2**20 + " $end\n", "limit of 1 MiB"),
    (ila_archive([], text=ila_csv(CYCLES) + "0" * 2**22), "limit of 1 MiB"),
    (ila_vcd(CYCLES) + "#999999999999\n", "past the limit"),
], ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "")
def test_bad_input_is_refused_with_its_cause(tmp_path, content, phrase):
    assert phrase in refusal_of("inspect", save(tmp_path, content))


def test_too_many_signals_are_refused(tmp_path):
    path = save(tmp_path, "$var real 1 ! a $end\n" * 1_000_001)
    assert "line 1000001: the file is past the limit of 1 million" in refusal_of("inspect", path)


def test_a_huge_member_is_refused_before_it_is_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "huge.ila", "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open("waveform.csv", "w") as member:
            member.write(ila_csv(CYCLES).encode())
        size = archive.getinfo("waveform.csv").file_size.to_bytes(4, "little")
    content = (tmp_path / "huge.ila").read_bytes().replace(size, (2**31).to_bytes(4, "little"))
    assert "limit of 1 GiB" in refusal_of("inspect", save(tmp_path, content))


@pytest.mark.parametrize("kind", WRITERS)
def test_a_cut_file_gives_what_came_before(tmp_path, kind):
    content = WRITERS[kind](CYCLES)
    end = len(content) * 3 // 4
    if kind != "ila":
        end = content.index("\n#" if "vcd" in kind else "\n", end) + 3
    report = inspect(save(tmp_path, content[:end]))
    assert fields(report, "verdict", "cut", "frames") == ("fail", True, 1)
    assert 24 < report["streams"][0]["beats"] < 48
    assert "cut short" in report["notes"][-1]
    data, result = play(save(tmp_path, content[:end]), tmp_path)
    assert data == as_bytes(FRAMES[:1])
    assert "cut short" in result.stdout + result.stderr


@pytest.mark.parametrize("kind", ["ila", "ila-csv", "vcd"])
def test_a_pipe_is_read_too(tmp_path, kind):
    with subprocess.Popen(["cat", save(tmp_path, WRITERS[kind](CYCLES))],
                          stdout=subprocess.PIPE) as writer:
        result = axivideo("inspect", "/dev/stdin", stdin=writer.stdout)
    assert "2 whole frames of 8x3" in result.stdout and "Verdict: pass" in result.stdout


@pytest.mark.parametrize("write", [simulator_vcd, ila_csv])
def test_memory_does_not_grow_with_the_file(tmp_path, write):
    def peak(repeats):
        # Both are longer than anything that is read ahead.
        beats = beats_of(random_frames(1, 64, 64)) * repeats
        command = ["time", "-f", "%M", BUILD_DIR / "fpga/cli/axivideo", "inspect",
                   save(tmp_path, write(beats))]
        return int(run(*command).stderr)
    if not shutil.which("time"):
        pytest.skip("GNU time is not installed")
    assert peak(60) < peak(15) + 512


def write_vcd(folder, *sink):
    (folder / "in.raw").write_bytes(as_bytes(FRAMES))
    source = "filesrc location=in.raw ! rawvideoparse format=rgb width=8 height=3 framerate=25/1 !"
    result = run("gst-launch-1.0", *source.split(), *sink, "location=out.vcd", cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder / "out.vcd"


def test_our_vcd_has_the_bus_words_and_opens_in_gtkwave(tmp_path):
    path = write_vcd(tmp_path, "vdmasink")
    words = re.findall(r"^b([01]{24}) d$", path.read_text(), re.MULTILINE)
    assert [int(word, 2) for word in words] == [beat["tdata"] for beat in beats_of(FRAMES)]
    assert play(path, tmp_path, caps="video/x-raw")[0] == as_bytes(FRAMES)
    if not shutil.which("vcd2fst"):
        pytest.skip("gtkwave is not installed")
    assert run("vcd2fst", path, tmp_path / "out.fst").returncode == 0
    again = save(tmp_path, run("fst2vcd", tmp_path / "out.fst").stdout)
    assert play(again, tmp_path)[0] == as_bytes(FRAMES)


def test_our_vcd_holds_a_raster(tmp_path):
    path = write_vcd(tmp_path, "fullrastersink", "protocol=clocked",
                     "mode=0.003825 8 10 13 17 3 4 6 9")
    assert fields(inspect(path)["streams"][0], "htotal", "vtotal") == (17, 9)
    assert play(path, tmp_path)[0] == as_bytes(FRAMES)
