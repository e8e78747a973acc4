"""axivideo decode. Bits and offsets are from PG020, PG103 and UG934."""

import pytest

from captures import fields, save
from command_line import axivideo, json_of, output_of, refusal_of


def nonzero_fields(*arguments):
    found = json_of("decode", *arguments)["fields"]
    return {field["name"]: field["value"] for field in found if field["value"]}


def test_a_halted_channel_is_put_into_words():
    assert output_of("decode", "vdma", "MM2S_VDMASR", "0x41").endswith(
        "In short: halted, decode error.\n")


def test_json_has_the_register_its_flags_and_what_is_left_over():
    report = json_of("decode", "vdma", "S2MM_VDMASR", "0x15812")
    assert (report["register"], report["offset"]) == ("S2MM_VDMASR", 0x34)
    assert (report["value"], report["reserved"]) == (0x15812, 2)
    assert "sof-late (more lines than VSIZE)" in report["flags"]


@pytest.mark.parametrize("core, register, value, expected", [
    ("vdma", "S2MM_VDMASR", "0x15810",
     {"VDMAIntErr": 1, "SOFLateErr": 1, "FrmCnt_Irq": 1, "Err_Irq": 1, "IRQFrameCntSts": 1}),
    ("VDMA", "mm2s_frmdly_stride", "0x02001680", {"Stride": 5760, "FrameDelay": 2}),
    ("tpg", "PATTERN_CONTROL", "0x1029", {"PATTERN": 9, "MOVING_BOX": 1, "MOTION": 1}),
    ("tpg", "AP_CTRL", "0x81", {"AP_START": 1, "AUTO_RESTART": 1}),
    ("tpg6", "0x20", "0x04380780", {"PIXELS": 1920, "LINES": 1080}),
    ("tpg8", "0x20", "9", {"PATTERN": 9}),
    ("vtc", "STATUS", "0x300", {"LOCK": 1, "LOCK_LOSS": 1}),
    ("vtc", "HSYNC", "0x0596056E", {"START": 1390, "END": 1430}),
    ("ug934", "CONTROL", "0x31", {"SW_ENABLE": 1, "BYPASS": 1, "TEST_PATTERN": 1}),
    ("ug934", "0x08", "0x81", {"SLAVE_EOL_EARLY": 1, "SLAVE1_SOF_LATE": 1}),
    ("ug934", "VSIZE", "0xffff8000", {"F0_VSIZE": 0x8000, "F1_VSIZE": 0xffff}),
])
def test_fields(core, register, value, expected):
    assert nonzero_fields(core, register, value) == expected


@pytest.mark.parametrize("arguments, words", [
    ("tpg PATTERN_CONTROL 9", "color-bars"),
    ("tpg8 0x20 0x10", "pseudo-random"),
    ("ug934 ENCODING 0x53", "yuv420"),
    ("ug934 ENCODING 0x53", "10 bits"),
    ("vdma S2MM_VSIZE 0x80000000", "Reserved bits are set: 0x80000000"),
])
def test_codes_are_named(arguments, words):
    assert words in output_of("decode", *arguments.split())


@pytest.mark.parametrize("register", ["0x34", "34h", "52", "0x43000034", "s2mm_vdmasr"])
def test_a_register_by_offset_address_or_name(register):
    assert json_of("decode", "vdma", register, "0")["register"] == "S2MM_VDMASR"


@pytest.mark.parametrize("value", ["0x41", "0X0000_0041", "41h", "00000041", "32'h41", "0b1000001"])
def test_values_as_people_paste_them(value):
    assert json_of("decode", "vdma", "0x04", value)["value"] == 0x41


def test_a_number_that_may_have_been_hex_is_announced():
    result = axivideo("decode", "vdma", "0x34", "15810")
    assert "0x00003dc2" in result.stdout
    assert "For hex, write 0x15810" in result.stderr


@pytest.mark.parametrize("arguments, words", [
    (("dma", "0", "0"), "The cores are vdma, frmbuf-wr, tpg"),
    (("vdma", "S2MM_DMASR", "0"), "Did you mean S2MM_VDMASR?"),
    (("vdma", "VDMASR", "0"), "one of MM2S_VDMASR, S2MM_VDMASR"),
    (("vdma", "0x35", "0"), "no register at offset 0x35"),
    (("vdma", "", "0"), "There is no register"),
    (("tpg", "0x10", "0"), "VERSION in a TPG v4-v6 and HEIGHT in a TPG v7/v8"),
    (("tpg4", "BAYER_PHASE", "0"), "There is no register"),
    (("vdma", "0x34", "0x100000000"), "up to 32 bits"),
    (("vdma", "0x34", "0x"), "up to 32 bits"),
    (("vdma", "0x34", "{}%s"), "{}%s"),
    (("vdma", "0x34"), "VALUE is required"),
])
def test_bad_input(arguments, words):
    assert words in refusal_of("decode", *arguments)


def test_a_line_of_a_dump_is_hex_and_a_short_name_will_do():
    for register, value in ("43000034", "00015810"), ("S2MM_SR", "0x15810"):
        assert fields(json_of("decode", "vdma", register, value), "register", "value") == (
            "S2MM_VDMASR", 0x15810)
    assert json_of("decode", "vdma", "43000004", "62000050")["value"] == 0x62000050


# S2MM's HSIZE has been given in pixels.
VDMA = dict.fromkeys(range(0, 0xb0, 4), 0) | {
    0x00: 0x10003, 0x04: 0x11000, 0x2c: 0x62000050, 0x30: 0x10003, 0x34: 0x1d910,
    0x50: 480, 0x54: 1920, 0x58: 1920, 0x5c: 0x10000000,
    0xa0: 480, 0xa4: 640, 0xa8: 640, 0xac: 0x10000000}
MRD = "{:08X}:   {:08X}\n"


def dump_of(folder, registers, form=MRD):
    text = "".join(form.format(0x43000000 + offset, word) for offset, word in registers.items())
    return save(folder, text)


@pytest.mark.parametrize("form", [
    MRD, "root@zynq:~# devmem 0x{:08x} 32\r\n0x{:08X}\r\n", "0x{:x} 0x{:x}\n", "0x{:x}: 0x{:x}\n",
    "/dev/mem opened.\nRead at address  0x{:08X} (0xb6f1c000): 0x{:08X}\n", "md"])
def test_a_whole_dump(tmp_path, form):
    rows = "".join(f"{0x43000000 + at:08x}: " +
                   " ".join(f"{VDMA[at + word]:08x}" for word in (0, 4, 8, 12)) + "    ....\n"
                   for at in range(0, 0xb0, 16))
    path = save(tmp_path, "Zynq> md 43000000 2c\n" + rows) if form == "md" else dump_of(
        tmp_path, VDMA, form)
    registers = json_of("decode", "vdma", path)["registers"]
    values = {each["register"]: each["value"] for each in registers}
    assert fields(values, "S2MM_HSIZE", "MM2S_HSIZE", "S2MM_VDMASR") == (640, 1920, 0x1d910)
    text = output_of("decode", "vdma", path)
    assert "S2MM's HSIZE is 640, and MM2S's is 1920" in text
    assert "S2MM's may have been given in pixels" in text


@pytest.mark.parametrize("changes, words", [
    ({0x00: 0x10006}, "MM2S is in reset"), ({0x00: 0x10002, 0x04: 1}, "MM2S is stopped"),
    ({0x04: 0x41}, "not in its address map"), ({0xa0: 0}, "until VSIZE is written"),
    ({0x58: 640}, "lines overlap"), ({0x60: 0x10010000}, "0x10010000 overlap"),
    ({0x5c: 0x20000000}, "no start address in common"), ({0x00: 0, 0x04: 0}, "not built")])
def test_what_registers_mean_together(tmp_path, changes, words):
    assert words not in output_of("decode", "vdma", dump_of(tmp_path, VDMA))
    assert words in output_of("decode", "vdma", dump_of(tmp_path, VDMA | changes))


@pytest.mark.parametrize("core, registers, words", [
    ("vdma", {}, "has no registers"), ("vdma", {0: 1, 0x10000: 1}, "one core's registers"),
    ("vdma", {0x800: 1}, "no address at which"), ("tpg", {0: 1}, "Give the version")])
def test_a_bad_dump(tmp_path, core, registers, words):
    assert words in refusal_of("decode", core, dump_of(tmp_path, registers))
