"""Pictures as text and as memory, ordinary images, and the files of more analysers."""

import shlex
import shutil

import pytest

from captures import (STREAM, as_bytes, beats_of, fields, inspect, play, raster_of, save,
                      simulator_vcd, vcd, with_stalls)
from command_line import axivideo, refusal_of
from gst_launch import launch_cleanly, run
from pictures import drawn, in_grey, packed, picture, pixels_of, repeated

COLOUR = picture()
GREY = in_grey(COLOUR)
LEVELS = [level for level, in pixels_of(GREY)]
WORDS = [packed(pixel, "r8b8g8") for pixel in pixels_of(COLOUR)]
SIZE = ("--size", "48x32")


def listed(form, values=LEVELS):
    return "".join(form.format(value, at=at, address=0x10000000 + 4 * at)
                   for at, value in enumerate(values))


def in_rows(form, separator, count, values=LEVELS):
    return [separator.join(form.format(value) for value in values[at:at + count])
            for at in range(0, len(values), count)]


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def notes_of(report):
    return " ".join(report["notes"] + report["streams"][0]["notes"])


COE = "memory_initialization_radix=10;\nmemory_initialization_vector=\n"
MIF = "WIDTH=8;\nDEPTH=2048;\nADDRESS_RADIX=DEC;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n"
HLS = "[[[runtime]]]\n[[transaction]]    0\n" + listed("0x{:02x}\n") + "[[/transaction]]\n"
FILES = {
    "decimal.txt": (listed("{}\n"), GREY),
    "padded.txt": (listed("{:3}\n"), GREY),
    "zeros.txt": (listed("{:03}\n"), GREY),
    "binary.mem": (listed("{:08b}\n"), GREY),
    "rows.csv": ("\n".join(in_rows("{}", ",", 48)) + "\n", GREY),
    "decimal.coe": (COE + ",\n".join(map(str, LEVELS)) + ";\n", GREY),
    "rows.coe": ("; 48 by 32\nMEMORY_INITIALIZATION_RADIX = 16 ; hex\n"
                 "MEMORY_INITIALIZATION_VECTOR = " +
                 ",\n".join(in_rows("{:06x}", ",", 16, WORDS)) + "; the end\n", COLOUR),
    "words.mif": (MIF + listed("  {at} : {:02X};\n") + "END;\n", GREY),
    "filled.mif": ("% two\nlines %\nDEPTH = 2048; -- words\nWIDTH = 8;\nDATA_RADIX = BIN;\n"
                   "CONTENT\nBEGIN\n[0..B] : 11111111;\nC : " +
                   "\n".join(in_rows("{:b}", " ", 8, LEVELS[12:])) +
                   ";\n[600..7FF] : 0;\nEND;", GREY),
    "cosim.dat": (HLS + "[[[/runtime]]]\n", GREY),
    "mrd.txt": ("xsdb% mrd 0x10000000 1536\n" + listed("{address:08X}:   {:08X}\n", WORDS), COLOUR),
    "md.txt": ("".join(f"{0x800000 + 16 * at:08x}: {row}    12345678 abcdef0\n"
                       for at, row in enumerate(in_rows("{:08x}", " ", 4, WORDS))), COLOUR),
    "buffer.raw": (b"".join(word.to_bytes(3, "little") for word in WORDS), COLOUR),
    "buffer.bin": (bytes(LEVELS), GREY),
}


@pytest.mark.parametrize("name", FILES)
def test_a_picture_needs_only_its_size(tmp_path, name):
    content, expected = FILES[name]
    path = written(tmp_path, name, content)
    report, png = drawn(path, *SIZE)
    assert (report["streams"][0]["frames"], png) == (1, expected)
    assert "--size" in refusal_of("inspect", path)
    caps = f"video/x-raw,format={'GRAY8' if expected is GREY else 'RGB'},width=48,height=32"
    assert play(path, tmp_path, caps=caps)[0] == as_bytes([expected])


@pytest.mark.parametrize("name", ["decimal.txt", "rows.coe", "filled.mif", "cosim.dat", "md.txt"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_picture_that_windows_has_saved_again(tmp_path, name, encoding):
    content, expected = FILES[name]
    path = written(tmp_path, name, content.replace("\n", "\r\n").encode(encoding))
    assert drawn(path, *SIZE)[1] == expected


@pytest.mark.parametrize("content", [MIF + listed("{at} : {:02X};\n"), HLS, COE + "1,2,3;\n"])
def test_a_listing_that_is_cut_fails(tmp_path, content):
    assert inspect(save(tmp_path, content), *SIZE)["verdict"] == "fail"


@pytest.mark.parametrize("content, words", [
    (MIF + "0 : 1;\n2 : 1;\nEND;\n", "line 7: the address jumps to 0x2"),
    (MIF + "0 : 100;\nEND;\n", "too wide"),
    (MIF + "[0..99999999] : 0;\nEND;\n", "past the limit"),
    (MIF + "[0..3] : 0 1;\nEND;\n", "more than one value"),
    (COE + "1,\n2f;\n", "line 4, column 1: '2f' is not a decimal number"),
    (COE.replace("10", "3") + "1;\n", "the radix '3'"),
    ("10000000: 00000001\n10000008: 00000001\n", "the address jumps"),
    ("00000000: " + "ffff " * 8 + " " + "." * 16 + "\n", "xxd -r"),
    (b"\xf0" * 4607, "whole frames of 48x32")])
def test_a_bad_listing_is_refused(tmp_path, content, words):
    assert words in refusal_of("inspect", save(tmp_path, content), *SIZE)


@pytest.mark.parametrize("word, radix, level", [("128", 10, 128), ("11111111", 2, 255)])
def test_a_flat_picture_does_not_show_its_radix(tmp_path, word, radix, level):
    path = written(tmp_path, "flat.txt", f"{word}\n" * 1536)
    assert f"radix={radix} or radix=16" in refusal_of("inspect", path, *SIZE)
    assert drawn(path, *SIZE, "--radix", radix)[1] == [[(level,)] * 48] * 32
    as_hex = inspect(path, *SIZE, "--radix", 16, "--tdata-width", 32)
    assert fields(as_hex["streams"][0], "frames", "beats") == (1, 1536)
    caps = "video/x-raw,format=GRAY8,width=48,height=32"
    assert play(path, tmp_path, f"radix={radix}", caps=caps)[0] == bytes([level]) * 1536


@pytest.mark.parametrize("name, head", [("digits.hex", ""), ("a.txt", "// axivideo version 1\n")])
def test_hex_without_letters_stays_hex_where_the_file_says_so(tmp_path, name, head):
    path = written(tmp_path, name, head + listed("{:02}\n", [at % 100 for at in range(1536)]))
    assert pixels_of(drawn(path, *SIZE)[1]) == [(int(str(at % 100), 16),) for at in range(1536)]


@pytest.mark.parametrize("columns", ["tdata,tuser,tlast", "tdata,tuser,tlast,tvalid"])
def test_radix_is_for_the_data_of_a_csv_too(tmp_path, columns):
    rows = [",".join(str(beat[name]) for name in columns.split(",")) for beat in beats_of([COLOUR])]
    path = save(tmp_path, "\n".join([columns, *rows]) + "\n")
    assert drawn(path, *SIZE, "--radix", 10)[1] == COLOUR


@pytest.mark.parametrize("content, layout", [
    (listed("{:x}\n", as_bytes([COLOUR])), "b8g8r8"),
    (listed("{address:08x}: {:08x}\n", [int.from_bytes(FILES["buffer.raw"][0][at:at + 4], "little")
                                        for at in range(0, 4608, 4)]), "r8b8g8")])
def test_a_note_offers_the_layout_that_makes_one_frame(tmp_path, content, layout):
    path = save(tmp_path, content)
    assert f"--pixel-layout {layout}" in notes_of(inspect(path, *SIZE))
    report, png = drawn(path, *SIZE, "--pixel-layout", layout)
    assert (report["streams"][0]["frames"], png) == (1, COLOUR)


def test_the_other_order_that_is_offered_keeps_a_word_a_pixel(tmp_path):
    words = [packed(pixel, "r8g8b8") for pixel in pixels_of(COLOUR)]
    path = save(tmp_path, listed("{address:08X}:   {:08X}\n", words))
    assert "--pixel-layout x8r8g8b8" in notes_of(inspect(path, *SIZE))
    assert drawn(path, *SIZE, "--pixel-layout", "x8r8g8b8")[1] == COLOUR


@pytest.mark.parametrize("name, layout, form", [("rgb565.hex", "r5g6b5", "{:04x}\n"),
                                                ("logo_RGB444.hex", "r4g4b4", "{:03x}\n"),
                                                ("logo.mem", "r4g4b4", "{:012b}\n")])
def test_a_file_may_show_its_layout_by_name_or_width(tmp_path, name, layout, form):
    words = [packed(pixel, layout) for pixel in pixels_of(COLOUR)]
    path = written(tmp_path, name, listed(form, words))
    assert f"a word is {layout}" in notes_of(inspect(path, *SIZE))
    caps = "video/x-raw,format=RGB,width=48,height=32"
    assert play(path, tmp_path, caps=caps)[0] == as_bytes([repeated(COLOUR, layout)])


def bare_vcd(cycles):
    widths = {"tdata": 24, "tvalid": 1, "tready": 1}
    return simulator_vcd([{name: cycle[name] for name in widths} for cycle in cycles], widths)


def test_a_simulation_without_tuser_and_tlast_is_framed_by_the_size(tmp_path):
    path = save(tmp_path, bare_vcd(with_stalls(beats_of([COLOUR] * 2))))
    assert fields(inspect(path, *SIZE), "verdict", "frames") == ("pass", 2)
    assert drawn(path, *SIZE)[1] == COLOUR
    frames, result = play(path, tmp_path, "on-fault=error",
                          caps="video/x-raw,format=RGB,width=48,height=32")
    assert (frames, result.returncode) == (as_bytes([COLOUR] * 2), 0)
    assert inspect(path, *SIZE, "--protocol", "xilinx")["verdict"] == "fail"


@pytest.mark.parametrize("beats", [2 * 48 * 32 - 1, 2 * 48 * 32 + 1])
def test_a_simulation_that_is_framed_by_the_size_must_have_whole_frames(tmp_path, beats):
    path = save(tmp_path, bare_vcd(beats_of([COLOUR] * 3)[:beats]))
    assert inspect(path, *SIZE)["verdict"] == "fail"
    caps = "video/x-raw,format=RGB,width=48,height=32"
    assert play(path, tmp_path, "on-fault=error", caps=caps)[1].returncode != 0


@pytest.mark.parametrize("width, layout, form", [(24, "r4g4b4", "{at} : {:012b};\n"),
                                                 (9, "r3g3b3", "{at} : {:09b};\n")])
def test_a_memorys_words_show_their_colours_however_wide_it_is(tmp_path, width, layout, form):
    words = [packed(pixel, layout) for pixel in pixels_of(COLOUR)]
    head = MIF.replace("=8", f"={width}").replace("HEX", "BIN")
    path = save(tmp_path, head + listed(form, words) + "END;\n")
    assert drawn(path, *SIZE)[1] == repeated(COLOUR, layout)


@pytest.mark.parametrize("head, end", [(COE.replace("10", "16"), ";"), ("", "")],
                         ids=["coe", "hex"])
def test_a_word_may_be_a_whole_line(tmp_path, head, end):
    path = save(tmp_path, head + "\n".join(in_rows("{:02x}", "", 48)) + end + "\n")
    report = inspect(path, *SIZE)
    assert report["verdict"] == "pass" and "stuck" not in notes_of(report)
    assert "--pixel-layout y8 reads it from its lowest bits" in notes_of(report)
    assert drawn(path, *SIZE)[1] == GREY
    assert drawn(path, *SIZE, "--pixel-layout", "y8")[1] == [line[::-1] for line in GREY]
    caps = "video/x-raw,format=GRAY8,width=48,height=32"
    assert play(path, tmp_path, caps=caps)[0] == bytes(LEVELS)


def test_a_word_may_be_a_whole_line_of_bits(tmp_path):
    lines = [[(255 * (level >> 7),) for level, in line] for line in in_grey(picture(80, 32))]
    rows = ["".join(str(level >> 7) for level, in line) for line in lines]
    path = save(tmp_path, COE.replace("10", "2") + ",\n".join(rows) + ";\n")
    assert drawn(path, "--size", "80x32")[1] == lines


@pytest.mark.parametrize("head", ["", "type data_words is array (0 to 1535) of byte;\n"])
def test_a_vhdl_array_is_named_with_a_remedy_that_works(tmp_path, head):
    source = head + "CONSTANT data_rom : data_words := (\n" + listed('\t"{:08b}",\n')[:-2] + ");\n"
    message = refusal_of("inspect", written(tmp_path, "rom.coe", source), *SIZE)
    assert "VHDL" in message and "one word a line" in message
    assert drawn(written(tmp_path, "rom.coe", listed("{:08b}\n")), *SIZE)[1] == GREY


def test_a_note_offers_a_bit_a_pixel(tmp_path):
    rows = ["".join(str(level >> 7) for level, in line) for line in GREY]
    path = save(tmp_path, COE.replace("10", "2") + ",\n".join(rows) + ";\n")
    options = "--pixel-layout y1 --beat-order high-first"
    assert options in notes_of(inspect(path, *SIZE))
    assert pixels_of(drawn(path, *SIZE, *options.split())[1]) == [
        (255 * (level >> 7),) for level in LEVELS]


@pytest.mark.parametrize("kind, encoder", [("PNG", "pngenc"), ("JPEG", "jpegenc")])
def test_an_image_gets_the_line_that_shows_it(tmp_path, kind, encoder):
    launch_cleanly(f"videotestsrc num-buffers=1 ! {encoder} ! filesink location={tmp_path}/a")
    message = refusal_of("inspect", (tmp_path / "a").rename(tmp_path / "it's \"a\" ! $x"))
    assert f"is a {kind} image" in message
    *words, sink = shlex.split(message.splitlines()[-1])
    assert sink == "autovideosink"
    assert run(*words, "fakesink", "num-buffers=1").returncode == 0


def test_an_image_in_text_is_no_list_of_words(tmp_path):
    path = save(tmp_path, "P3\n48 32\n255\n" + listed("{}\n", as_bytes([COLOUR])))
    assert "is a PPM image" in refusal_of("inspect", path, *SIZE)


@pytest.fixture
def fst_and_vcd(tmp_path):
    if not shutil.which("vcd2fst"):
        pytest.skip("vcd2fst was not found: install gtkwave")
    dump = save(tmp_path, simulator_vcd(beats_of([COLOUR] * 2)))
    assert run("vcd2fst", dump, tmp_path / "waves.fst").returncode == 0
    return tmp_path / "waves.fst", dump


def test_an_fst_reads_as_its_vcd_does(tmp_path, fst_and_vcd):
    fst, dump = fst_and_vcd
    assert run("vcd2fst", "--compress", dump, tmp_path / "packed.fst").returncode == 0
    for path in fst, tmp_path / "packed.fst":
        report, png = drawn(path)
        assert (report["streams"], png) == (inspect(dump)["streams"], COLOUR)
    assert play(fst, tmp_path)[0] == as_bytes([COLOUR] * 2)


def test_an_fst_that_cannot_be_converted_is_refused(tmp_path, fst_and_vcd):
    fst, _ = fst_and_vcd
    assert "Install gtkwave" in axivideo("inspect", fst, env={"PATH": str(tmp_path)}).stderr
    whole = fst.read_bytes()
    # The header block alone has 330 bytes.
    for length in 35, 330, 331, 900, len(whole) - 1:
        assert "cut short or damaged" in refusal_of("inspect", save(tmp_path, whole[:length]))


def signal_set(logs, widths=STREAM):
    wires = [(name, bit) for name, width in widths.items() for bit in range(width)]
    names = "".join(f'<wire name="top:t|m_{name}{f"[{bit}]" * (widths[name] > 1)}"/>\n'
                    for name, bit in wires)
    text = "".join('<log>\n<data name="a &gt; b">' +
                   "".join(str(cycle[name] >> bit & 1) for cycle in cycles for name, bit in wires) +
                   f"</data>\n<extradata>T{'1' * (len(cycles) - 1)}</extradata>\n</log>\n"
                   for cycles in logs)
    return ('<signal_set>\n<signal_vec>\n<trigger_input_vec><wire name="go"/></trigger_input_vec>\n'
            f"<data_input_vec>\n{names}</data_input_vec>\n</signal_vec>\n"
            f"<trigger>\n{text}</trigger>\n</signal_set>\n")


def stp(*sets):
    return f'<session sof_file="">\n<instance>\n{"".join(sets)}</instance>\n</session>\n'


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_signaltap_logs_are_windows(tmp_path, encoding):
    lines = picture(32, 32)
    beats = beats_of([lines] * 3)
    text = stp(signal_set([[{"led": 1}] * 4], {"led": 1}),
               signal_set([beats[:2100], beats[40:2100]]))
    report, png = drawn(save(tmp_path, text.encode(encoding)))
    assert fields(report["streams"][0], "frames", "width", "height") == (3, 32, 32)
    assert (report["format"], report["windows"], png) == ("signaltap-stp", 2, lines)


def test_a_signaltap_file_without_all_its_samples(tmp_path):
    assert "no samples" in refusal_of("inspect", save(tmp_path, stp(signal_set([]))))
    text = stp(signal_set([beats_of([picture(32, 8)] * 3)]))
    report = inspect(save(tmp_path, text[:-3000]))
    assert (report["verdict"], report["streams"][0]["frames"]) == ("fail", 2)


def test_efinity_never_closes_its_dumpon(tmp_path):
    cycles = raster_of([picture(8, 4)])[4:68]
    text = vcd(enumerate(cycles), {"data": 24, "de": 1, "hsync": 1, "vsync": 1})
    # It writes values again that have not changed.
    report = inspect(save(tmp_path, text.replace("#0\n", "#0 $dumpon\n") + "b0 !\n"))
    assert (report["verdict"], report["streams"][0]["cycles"]) == ("pass", 64)


def test_migen_ends_its_header_with_dumpvars(tmp_path):
    text = simulator_vcd(beats_of([COLOUR] * 2)).replace("$enddefinitions", "$dumpvars\n0!\n")
    assert drawn(save(tmp_path, text))[1] == COLOUR


def test_litescope_has_each_sample_with_its_edge(tmp_path):
    lines = picture(32, 32)
    steps = [step for at, beat in enumerate(beats_of([lines] * 2))
             for step in ((10 * at, beat | {"scope_clk": 1}), (10 * at + 5, {"scope_clk": 0}))]
    text = vcd(steps, STREAM | {"scope_clk": 1}).replace("module tb", "dumped_signals")
    report, png = drawn(save(tmp_path, text.replace("$upscope", "$unscope")))
    assert (report["streams"][0]["beats"], png) == (2048, lines)
