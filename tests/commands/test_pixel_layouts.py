"""pixel-layout and beat-order, and the protocols that send a frame as one packet."""

import shutil

import pytest

from captures import as_bytes, fields, inspect, play, raster_of, save, simulator_vcd
from command_line import refusal_of
from gst_launch import launch, launch_cleanly
from pictures import drawn, packed, picture, pixels_of, repeated

SMALL = picture(7, 4)
AVALON = {"tdata": 24, "tvalid": 1, "tuser": 1, "tlast": 1}


def send(folder, properties, lines=SMALL, frames=2, name="sent.csv", caps=""):
    raw = folder / "in.raw"
    raw.write_bytes(as_bytes([lines] * frames))
    stride = 3 * len(lines[0])
    launch_cleanly(f"filesrc location={raw} ! rawvideoparse format=rgb width={len(lines[0])} "
                   f"height={len(lines)} plane-strides=<{stride}> frame-size={stride * len(lines)} "
                   f"{caps} ! vdmasink sync=false {properties} location={folder / name}")
    return folder / name


def rows_of(path):
    """(tdata, tuser, tlast) of each beat."""
    return [tuple(int(cell, 16) for cell in row.split(",")) for row in path.read_text().splitlines()
            if not row.startswith(("#", "tdata"))]


def csv_of(rows, bits=24):
    return "tdata,tuser,tlast\n" + "".join(f"{data:0{bits // 4}x},{user},{last}\n"
                                           for data, user, last in rows)


def played(path, *properties, lines=SMALL, size=False):
    """As lines of pixels, without the padding of GStreamer's rows."""
    width, height = len(lines[0]), len(lines)
    caps = "video/x-raw,format=RGB" + f",width={width},height={height}" * size
    data, result = play(path, path.parent, *properties, caps=caps)
    assert result.returncode == 0 and "WARNING" not in result.stdout + result.stderr, result
    stride = (3 * width + 3) // 4 * 4
    return [list(zip(*[iter(data[at:at + 3 * width])] * 3)) for at in range(0, len(data), stride)]


def beats_in(pixels, layout, pixel_bits, beat_bits, high_first=False):
    step = 1 if high_first else -1
    bits = "".join(f"{packed(pixel, layout):0{pixel_bits}b}"[::step] for pixel in pixels)
    return [int(bits[at:at + beat_bits].ljust(beat_bits, "0")[::step], 2)
            for at in range(0, len(bits), beat_bits)]


def as_packet(words, user=0):
    return [(word, user * (at == 0), int(at == len(words) - 1)) for at, word in enumerate(words)]


@pytest.mark.parametrize("layout, pixel_bits, beat_bits, order", [
    ("r8g8b8", 24, 24, "low-first"), ("r5g6b5", 16, 16, "low-first"),
    ("r3g3b2", 8, 8, "low-first"), ("x8r8g8b8", 32, 32, "low-first"),
    ("r5g6b5", 16, 32, "low-first"), ("r5g6b5", 16, 32, "high-first"),
    ("r8g8b8", 24, 32, "low-first"), ("b8g8r8", 24, 8, "low-first"),
    ("r5g6b5", 16, 8, "high-first"), ("r4g4b4", 12, 8, "low-first"),
    ("r8g8b8", 24, 64, "high-first")])
def test_a_layout_is_sent_described_and_read(tmp_path, layout, pixel_bits, beat_bits, order):
    path = send(tmp_path, f"pixel-layout={layout} tdata-width={beat_bits} beat-order={order}")
    lines = [beats_in(line, layout, pixel_bits, beat_bits, order == "high-first") for line in SMALL]
    frame = [row for y, line in enumerate(lines) for row in as_packet(line, y == 0)]
    assert rows_of(path) == frame * 2
    assert played(path) == repeated(SMALL, layout) * 2
    foreign = save(tmp_path, csv_of(frame * 2, beat_bits))
    assert played(foreign, f"pixel-layout={layout}", f"beat-order={order}",
                  size=True) == repeated(SMALL, layout) * 2


@pytest.mark.parametrize("layout, digits", [("r5g6b5", 4), ("r4g4b4", 3), ("r8g8b8", 6),
                                            ("r1g1b1", 1)])
def test_bare_words_take_a_layout(tmp_path, layout, digits):
    path = save(tmp_path, "".join(f"{packed(pixel, layout):0{digits}x}\n"
                                  for pixel in pixels_of(picture())))
    expected = repeated(picture(), layout)
    assert expected[0][0] == (255, 255, 255)
    assert played(path, f"pixel-layout={layout}", lines=expected, size=True) == expected
    _, png = drawn(path, "--size", "48x32", "--pixel-layout", layout)
    assert len(png) == 32
    assert max(abs(a - b) for a, b in zip(as_bytes([png]), as_bytes([expected]))) <= 1


def camera(lines):
    """Two clocks a pixel, with the top byte first."""
    doubled = [[(0, byte, 0) for pixel in line
                for byte in packed(pixel, "r5g6b5").to_bytes(2, "big")] for line in lines]
    cycles = raster_of([doubled] * 3)
    return simulator_vcd(cycles, {"data": 8, "de": 1, "hsync": 1, "vsync": 1})


def test_a_camera_that_takes_two_clocks_a_pixel_is_read_in_colour(tmp_path):
    lines = picture(32, 32)
    path = save(tmp_path, camera(lines))
    report = inspect(path, "--pixel-layout", "r5g6b5", "--beat-order", "high-first")
    assert report["verdict"] == "pass"
    assert fields(report["streams"][0], "width", "height") == (32, 32)
    assert played(path, "pixel-layout=r5g6b5", "beat-order=high-first",
                  lines=lines)[:32] == repeated(lines, "r5g6b5")


def test_a_line_that_ends_within_a_pixel_is_a_fault(tmp_path):
    rows = [row for y in range(4) for row in as_packet([1] * (7 if y == 2 else 8), y == 0)]
    report = inspect(save(tmp_path, csv_of(rows * 2, 8)), "--pixel-layout", "r5g6b5")
    assert report["counts"] == {"eol-early": 2}


@pytest.mark.parametrize("options, words", [
    (["--pixel-layout", "rgb565"], "r5g6b5"), (["--pixel-layout", "r8g8"], "is not a pixel"),
    (["--pixel-layout", "y17"], "1 to 16"), (["--beat-order", "high-first"], "needs pixel-layout"),
    (["--pixel-layout", "r8g8b8", "--component-order", "bgr"], "leave"),
    (["--protocol", "packet"], "--size")])
def test_options_that_say_too_little_or_too_much_are_refused(tmp_path, options, words):
    assert words in refusal_of("inspect", save(tmp_path, csv_of(as_packet([1] * 8))), *options)


@pytest.mark.parametrize("properties, layout, beat_bits", [
    ("", "r8b8g8", 24), ("pixel-layout=r8g8b8 tdata-width=32", "r8g8b8", 32)])
def test_a_packet_is_a_whole_frame_without_tuser(tmp_path, properties, layout, beat_bits):
    lines = SMALL[:3]
    path = send(tmp_path, f"protocol=packet {properties}", lines)
    frame = as_packet(beats_in(pixels_of(lines), layout, 24, beat_bits))
    assert rows_of(path) == frame * 2
    assert played(path, lines=lines) == lines * 2
    joined_late = save(tmp_path, csv_of(frame[5:] + frame * 2, beat_bits))
    assert played(joined_late, "protocol=packet", *properties.split(), lines=lines,
                  size=True) == lines * 2


@pytest.mark.parametrize("beats, kind", [(27, "eol-early"), (21, "sof-early"), (29, "eol-late"),
                                         (56, "eol-late")])
def test_a_packet_of_the_wrong_length_is_a_fault(tmp_path, beats, kind):
    rows = as_packet([1] * 28) + as_packet([1] * beats) + as_packet([1] * 28)
    report = inspect(save(tmp_path, csv_of(rows)), "--protocol", "packet", "--size", "7x4")
    assert report["counts"] == {kind: 1}


def avalon_frame(lines, scan=2):
    nibbles = [int(digit, 16) for digit in f"{len(lines[0]):04x}{len(lines):04x}{scan:x}"]
    control = [low | middle << 8 | high << 16 for low, middle, high in zip(*[iter(nibbles)] * 3)]
    return (as_packet([15, *control], 1) +
            as_packet([0, *(packed(pixel, "r8g8b8") for pixel in pixels_of(lines))], 1))


def test_avalon_video_is_sent_behind_a_control_packet(tmp_path):
    path = send(tmp_path, "protocol=avalon-st")
    assert rows_of(path) == avalon_frame(SMALL) * 2
    assert played(path) == SMALL * 2


def test_avalon_fields_say_which_they_are(tmp_path):
    path = send(tmp_path, "protocol=avalon-st", caps="interlaced=true top-field-first=true")
    assert rows_of(path) == (avalon_frame(SMALL[::2], 9) + avalon_frame(SMALL[1::2], 13)) * 2
    assert played(save(tmp_path, csv_of(rows_of(path)))) == SMALL * 2


@pytest.mark.parametrize("properties", ["pixels-per-clock=2", "component-width=10",
                                        "pixel-layout=r8g8b8 tdata-width=8"])
def test_avalon_video_is_read_on_any_bus(tmp_path, properties):
    assert played(send(tmp_path, f"protocol=avalon-st {properties}", name="sent.axis")) == SMALL * 2


@pytest.mark.parametrize("skipped", [0, 2, 4, 11])
def test_avalon_video_is_told_by_its_control_packets(tmp_path, skipped):
    lines = picture(32, 32)
    frame = avalon_frame(lines)
    rows = frame[skipped:] + as_packet([3, 7, 7], 1) + frame
    path = save(tmp_path, simulator_vcd([dict(zip(("tdata", "tuser", "tlast"), row), tvalid=1)
                                         for row in rows], AVALON))
    report, png = drawn(path)
    assert fields(report["streams"][0], "protocol", "frames", "width", "height") == (
        "avalon-st", 1 if skipped else 2, 32, 32)
    assert png == lines
    assert played(path, lines=lines)[-32:] == lines


def test_avalon_video_that_differs_from_its_control_packet_is_a_fault(tmp_path):
    good = avalon_frame(SMALL)
    rows = good + good[:10] + good[11:] + as_packet([15, 0], 1) + good[4:]
    assert inspect(save(tmp_path, csv_of(rows)))["counts"] == {
        "eol-early": 1, "packet-malformed": 1}


@pytest.mark.parametrize("properties, bits, marks", [
    ("protocol=packet pixel-layout=r8g8b8", 32, ["last"]),
    ("protocol=avalon-st", 24, ["startofpacket", "endofpacket"])])
def test_a_simulated_design_takes_and_gives_packets(tmp_path, properties, bits, marks):
    if not shutil.which("verilator"):
        pytest.skip("Verilator was not found")
    widths = {"data": bits, "valid": 1} | dict.fromkeys(marks, 1)
    ports = "".join(f", input [{width - 1}:0] din_{name}, output [{width - 1}:0] dout_{name}"
                    for name, width in widths.items())
    wires = "".join(f"assign dout_{name} = din_{name};\n" for name in widths)
    design, raw, output = (tmp_path / name for name in ("wires.v", "in.raw", "out.raw"))
    design.write_text(f"module wires(input clk, output din_ready, input dout_ready{ports});\n"
                      f"{wires}assign din_ready = dout_ready;\nendmodule\n")
    raw.write_bytes(as_bytes([picture()] * 3))
    launch_cleanly(f"filesrc location={raw} ! rawvideoparse format=rgb width=48 height=32 ! "
                   f"axistreamfilter rtl={design} {properties} ! filesink location={output}")
    assert output.read_bytes() == raw.read_bytes()


def test_a_raster_refuses_pixels_that_run_on():
    result = launch("videotestsrc num-buffers=1 ! video/x-raw,format=RGB,width=640,height=480 ! "
                    "fullrastersink protocol=clocked pixel-layout=r5g6b5 tdata-width=8")
    assert result.returncode != 0 and "whole pixels in each clock" in result.stderr
