"""Rasters as people wire and capture them: cut anywhere, lacking signals, and slightly off."""

import random

import pytest

from captures import (CLOCKED, STREAM, as_bytes, fields, ila_csv, ila_vcd, inspect, play,
                      random_frames, raster_of, read_png, save, simulator_vcd, vcd)
from command_line import output_of, refusal_of

SYNCS = {"hsync": 1, "vsync": 1}
TIMING = {"de": 1} | SYNCS
VGA = (640, 16, 96, 48)


def colour_at(x, y, width, height):
    if (x < 3 and y < height // 2) or (y < 2 and x < width // 4):
        return 255, 255, 255
    return 255 * x // (width - 1), 255 * y // (height - 1), 200 if (x // 8 + y // 8) % 2 else 40


PICTURE = [[colour_at(x, y, 32, 32) for x in range(32)] for y in range(32)]
GREY = [[((2 * r + 5 * g + b) // 8,) for r, g, b in line] for line in PICTURE]


def mapped(function, picture=PICTURE):
    return [[function(*pixel) for pixel in line] for line in picture]


def two_frames(vsync_early=0):
    """32x32 in 48x39, from the last line before a vsync to the second line of a third picture."""
    cycles = []
    for clock in range(32 * 48, (3 * 39 + 2) * 48):
        y, x = divmod(clock % (39 * 48), 48)
        active = x < 32 and y < 32
        red, green, blue = PICTURE[y][x] if active else (0, 0, 0)
        cycles.append({"de": int(active), "hsync": int(not 36 <= x < 42),
                       "vsync": int(not 0 <= y * 48 + x + vsync_early - 32 * 48 - 36 < 96),
                       "h": int(x < 32), "v": int(y < 32), "r": red, "g": green, "b": blue,
                       "grey": GREY[y][x][0] if active else 0})
    return cycles


FRAMES = two_frames()


def wired(cycles=FRAMES, **wires):
    """A simulation. A wire is the name of a signal, or its width and a function of the cycle."""
    wires = {name: (8 if wire in ("r", "g", "b", "grey") else 1, lambda c, key=wire: c[key])
             if isinstance(wire, str) else wire for name, wire in wires.items()}
    return simulator_vcd(
        [{name: value(cycle) for name, (_, value) in wires.items()} for cycle in cycles],
        {name: width for name, (width, _) in wires.items()})


def low(name):
    return 1, lambda cycle: 1 - cycle[name]


def top(bits):
    return {name: (bits, lambda cycle, key=name[0]: cycle[key] >> 8 - bits)
            for name in ("red", "green", "blue")}


def lines_of(line, count=4):
    active, front, sync, back = line
    return [{"de": int(x < active), "hsync": int(not 0 <= x - active - front < sync), "vsync": 1}
            for x in range(active + front + sync + back)] * count


def only_stream(folder, content, *options):
    report = inspect(save(folder, content), *options)
    assert report["faults"] == []
    stream, = report["streams"]
    return stream


def notes_of(stream):
    return " ".join(stream["notes"])


def assert_plays_cleanly(folder, *properties, caps="video/x-raw"):
    """The bytes that axistreamsrc gives, with no fault."""
    frames, result = play(folder / "capture.dat", folder, *properties, caps=caps)
    assert result.returncode == 0, result.stdout + result.stderr
    said = result.stdout + result.stderr
    for kind in ("no-data", "eol-", "no-eol", "raster at", "sof-"):
        assert kind not in said
    return frames


def assert_shows(folder, content, picture, signals=None):
    options = ["--signals", signals] if signals else []
    stream = only_stream(folder, content, "--png", folder / "a.png", *options)
    assert fields(stream, "frames", "width", "height") == (2, 32, 32)
    assert read_png(folder / "a.png") == picture
    caps = "video/x-raw,format=" + ("RGB" if len(picture[0][0]) == 3 else "GRAY8")
    played = assert_plays_cleanly(folder, *([f"signals={signals}"] if signals else []), caps=caps)
    assert played == as_bytes([picture] * 2)
    return stream


RGB = {"red": "r", "green": "g", "blue": "b"}
BOTH = {"hsync": "hsync", "vsync": "vsync"}


@pytest.mark.parametrize("wires", [
    {"video_on": "de"}, {"display_on": "de"}, {"disp_ena": "de"}, {"RGB_EN": "de"}, {"valid": "de"},
    {"blank_n": "de"}, {"blank": low("de")}, {"blank": "de"}, {"de": low("de")},
    {"hblank": low("h"), "vblank": low("v")}, {"hblank": "h", "vblank": "v"},
    {"hblank_n": "h", "vblank_n": "v"}, {"h_active": "h", "v_active": "v"}, {}],
    ids=lambda wires: "+".join(wires) or "nothing")
def test_the_picture_is_found_whatever_marks_it(tmp_path, wires):
    stream = assert_shows(tmp_path, wired(**wires, **BOTH, **RGB), PICTURE)
    assert fields(stream, "htotal", "hsync", "vtotal", "vsync") == (48, 6, 39, 2)
    assert fields(stream, "hfront", "vfront") == ((4, 1) if wires else (None, None))


def test_two_blanks_are_enough_to_name(tmp_path):
    content = wired(h_on="h", v_on="v", data="grey")
    assert_shows(tmp_path, content, GREY, "hblank=~h_on,vblank=~v_on")


def test_one_colour_is_grey_and_may_float_in_the_blanking(tmp_path):
    content = wired(RGB_EN="de", H_SYNC="hsync", V_SYNC="vsync",
                    RED=(1, lambda cycle: cycle["r"] >> 7 if cycle["de"] else None))
    assert_shows(tmp_path, content, mapped(lambda r, g, b: (255 * (r >> 7),)))


@pytest.mark.parametrize("bits, level", [
    (1, lambda value: 255 * (value >> 7)), (2, lambda value: 85 * (value >> 6)),
    (4, lambda value: value & 0xf0)])
def test_narrow_colours(tmp_path, bits, level):
    assert_shows(tmp_path, wired(de="de", **BOTH, **top(bits)),
                 mapped(lambda *pixel: tuple(map(level, pixel))))


def packed(bits, order=(0, 1, 2)):
    def word(cycle):
        value = 0
        for index in order:
            value = value << bits[index] | cycle["rgb"[index]] >> 8 - bits[index]
        return value
    return sum(bits), word


@pytest.mark.parametrize("bits", [(8, 8, 8), (5, 6, 5), (4, 4, 4), (3, 3, 2), (1, 1, 1)])
def test_a_bus_called_rgb_has_red_at_the_top(tmp_path, bits):
    def kept(picture):
        return mapped(lambda *pixel: [value >> 8 - n for value, n in zip(pixel, bits)], picture)
    content = wired(lcd_de="de", lcd_hs="hsync", lcd_vs="vsync", lcd_rgb=packed(bits))
    stream = only_stream(tmp_path, content, "--png", tmp_path / "a.png")
    assert "r{}g{}b{}".format(*bits) in notes_of(stream) and "--pixel-layout" in notes_of(stream)
    drawn = read_png(tmp_path / "a.png")
    assert kept(drawn) == kept(PICTURE) and drawn[0][0] == (255, 255, 255)
    assert assert_plays_cleanly(tmp_path, caps="video/x-raw,format=RGB") == as_bytes([drawn] * 2)


def test_an_option_overrides_the_name_of_a_bus(tmp_path):
    content = wired(de="de", **BOTH, rgb=packed((8, 8, 8), (2, 1, 0)))
    for options in (["--pixel-layout", "b8g8r8"], ["--component-order", "rgb"]):
        assert "taken" not in notes_of(
            only_stream(tmp_path, content, "--png", tmp_path / "a.png", *options))
        assert read_png(tmp_path / "a.png") == PICTURE


@pytest.mark.parametrize("name", ["dvi2rgb_0_RGB_", "vid_"])
def test_other_buses_have_ug934s_order_and_say_so(tmp_path, name):
    wires = {"de": "de", "data": packed((8, 8, 8), (0, 2, 1))} | BOTH
    content = wired(**{name + role: wire for role, wire in wires.items()})
    assert "--pixel-layout r8g8b8" in notes_of(assert_shows(tmp_path, content, PICTURE))


@pytest.mark.parametrize("bits", [9, 10, 11, 12, 14, 15])
def test_a_guess_drops_no_bit(tmp_path, bits):
    content = wired(de="de", **BOTH, data=(bits, lambda cycle: cycle["grey"] << bits - 8))
    assert f"{bits}-bit mono" in output_of("inspect", save(tmp_path, content))
    assert assert_plays_cleanly(tmp_path, caps="video/x-raw,format=GRAY8") == as_bytes([GREY] * 2)


def test_a_camera_may_send_a_pixel_in_two_clocks(tmp_path):
    word = packed((5, 6, 5))[1]
    cycles = [cycle | {"grey": word(cycle) >> shift & 255} for cycle in FRAMES for shift in (8, 0)]
    stream = only_stream(tmp_path, wired(cycles, href="de", vsync="vsync", data="grey"), "--png",
                         tmp_path / "a.png", "--pixel-layout", "r5g6b5", "--beat-order",
                         "high-first")
    assert "--pixel-layout r5g6b5 --beat-order high-first" in notes_of(
        inspect(tmp_path / "capture.dat")["streams"][0])
    assert fields(stream, "frames", "width", "pixel_clock_hz") == (2, 32, 50_000_000)
    drawn = read_png(tmp_path / "a.png")
    assert drawn == mapped(lambda r, g, b: (r & 248 | r >> 5, g & 252 | g >> 6, b & 248 | b >> 5))
    assert assert_plays_cleanly(tmp_path, "pixel-layout=r5g6b5", "beat-order=high-first",
                                caps="video/x-raw,format=RGB") == as_bytes([drawn] * 2)


@pytest.mark.parametrize("colours", [{"vga_r": "r", "vga_g": "g", "vga_b": "b"},
                                     {"pin_rgb": packed((8, 8, 8))}], ids=["three", "one"])
def test_colours_may_be_named_unlike_the_syncs(tmp_path, colours):
    assert_shows(tmp_path, wired(**BOTH, **colours), PICTURE)


@pytest.mark.parametrize("form", ["CAM_{}", "ov7670_{}_i", "{}"])
def test_a_cameras_bus_may_be_called_d(tmp_path, form):
    wires = {"HREF": "de", "VSYNC": "vsync", "D": "grey"}
    content = wired(count_d="r", **{form.format(name): wire for name, wire in wires.items()})
    assert_shows(tmp_path, content, GREY)


def test_a_probe_called_d_is_the_data_of_its_syncs_only(tmp_path):
    for name, picture in (("cam_d", True), ("count_d", False)):
        cycles = [{"cam_href": cycle["de"], "cam_vsync": cycle["vsync"], name: cycle["grey"]}
                  for cycle in FRAMES]
        content = ila_csv(cycles, {"cam_href": 1, "cam_vsync": 1, name: 8})
        assert ("data" in only_stream(tmp_path, content)["signals"]) == picture


@pytest.mark.parametrize("pixels, picture", [({"data": "grey"}, GREY), (RGB, PICTURE)],
                         ids=["data", "colours"])
def test_a_bus_called_d_yields_to_other_pixels(tmp_path, pixels, picture):
    assert_shows(tmp_path, wired(d="b", de="de", **BOTH, **pixels), picture)


def test_frame_and_line_valid(tmp_path):
    assert_shows(tmp_path, wired(FVAL="v", LVAL="de", DATA="grey"), GREY)


@pytest.mark.parametrize("frame, line, pixel", [("rx_vs", "rx_hs", "rx_valid"),
                                                ("rx_fval", "rx_lval", "rx_dval")])
def test_pixels_may_come_in_bursts(tmp_path, frame, line, pixel):
    source = random.Random(8)
    cycles = [each for cycle in FRAMES for each in
              [cycle | {"valid": 0, "grey": 99}] * source.choice([0, 0, 1, 3])
              + [cycle | {"valid": cycle["de"]}]]
    content = wired(cycles, **{frame: "v", line: "de", pixel: "valid"}, rx_data="grey")
    assert assert_shows(tmp_path, content, GREY).get("htotal") is None
    lost = [index for index, cycle in enumerate(cycles) if cycle["valid"]][1024 + 5 * 32 + 7]
    content = wired(cycles[:lost] + cycles[lost + 1:], **{frame: "v", line: "de", pixel: "valid"},
                    rx_data="grey")
    assert [fields(fault, "kind", "frame", "line")
            for fault in inspect(save(tmp_path, content))["faults"]] == [("eol-early", 1, 5)]


@pytest.mark.parametrize("names", [
    ("io_out_bits", "io_out_user", "io_out_valid", "io_out_ready", "io_out_last"),
    ("pix_data", "pix_sof", "pix_valid", "pix_ready", "pix_eol")])
def test_streams_with_plain_names(tmp_path, names):
    beats = [dict(zip(names, (r << 16 | b << 8 | g, int(x == y == 0), 1, 1, int(x == 31))))
             for y, line in enumerate(PICTURE) for x, (r, g, b) in enumerate(line)]
    assert_shows(tmp_path, simulator_vcd(beats * 2, dict(zip(names, STREAM.values()))), PICTURE)


def test_a_cut_line_is_not_measured(tmp_path):
    stream = only_stream(tmp_path, ila_csv(lines_of(VGA)[740:848], TIMING))
    assert fields(stream, "width", "htotal") == (None, None) and "at least 48" in notes_of(stream)


@pytest.mark.parametrize("start", [200, 288])
def test_a_window_between_two_cut_lines_shows_the_porches(tmp_path, start):
    cycles = [cycle | {"data": 0x808080 * cycle["de"]} for cycle in lines_of(VGA)]
    stream = only_stream(tmp_path, ila_csv(cycles[start:start + 1024], CLOCKED))
    assert fields(stream, "width", "hfront", "hsync", "hback") == (None, 16, 96, 48)
    assert "640x480p60" in stream["modes"]
    assert 0x80 in assert_plays_cleanly(tmp_path)


def test_blanking_is_not_silence_until_a_picture_is_due(tmp_path):
    def blank(lines):
        return ila_vcd([cycle | {"de": 0} for cycle in lines_of(VGA, lines)], TIMING)
    assert only_stream(tmp_path, blank(45))["htotal"] == 800
    assert assert_plays_cleanly(tmp_path) == b""
    assert inspect(save(tmp_path, blank(50)))["counts"] == {"no-data": 1}
    result = play(tmp_path / "capture.dat", tmp_path, caps="video/x-raw")[1]
    assert "no-data" in result.stdout + result.stderr
    dead = simulator_vcd([dict.fromkeys(TIMING, 0)] * 99, TIMING)
    assert inspect(save(tmp_path, dead))["counts"] == {"no-data": 1}


@pytest.mark.parametrize("length", [5, 8, 17, 25, 34, 102, 119, 170, 171, 255, 340])
def test_a_window_may_start_on_any_clock(tmp_path, length):
    cycles = raster_of(random_frames(4, 8, 4))
    widths = {f"s{start}_{name}": width for start in range(170) for name, width in TIMING.items()}
    windows = [{f"s{start}_{name}": cycles[start + clock][name]
                for start in range(170) for name in TIMING} for clock in range(length)]
    report = inspect(save(tmp_path, ila_csv(windows, widths)))
    assert report["faults"] == [] and len(report["streams"]) == 170
    due = {"width": 8, "hfront": 2, "hsync": 3, "hback": 4, "htotal": 17, "height": 4, "vfront": 1,
           "vsync": 2, "vtotal": 10}
    for stream in report["streams"]:
        assert {key: stream.get(key) or value for key, value in due.items()} == due, stream["name"]


def test_syncs_alone_fit_a_mode_and_place_the_picture(tmp_path):
    row = [colour_at(x, 9, 640, 480) for x in range(640)] + [(0, 0, 0)] * 160
    cycles = [{"VGA_HS": cycle["hsync"], "VGA_VS": 1, "VGA_R": r, "VGA_G": g, "VGA_B": b}
              for cycle, (r, g, b) in zip(lines_of(VGA), row * 4)]
    widths = {"VGA_R": 8, "VGA_G": 8, "VGA_B": 8, "VGA_HS": 1, "VGA_VS": 1}
    stream = only_stream(tmp_path, ila_csv(cycles, widths))
    assert fields(stream, "hsync", "htotal", "hfront", "modes") == (96, 800, None, ["640x480p60"])
    assert assert_plays_cleanly(tmp_path, caps="video/x-raw,format=RGB") == as_bytes(
        [[row[:640]] * 4])


def test_a_mode_is_named_through_an_analysers_faster_clock(tmp_path):
    # 800x600p60 has 1056 clocks a line, 128 of hsync and 4 lines of vsync.
    cycles = [{"hsync": int(pixel % 1056 >= 128), "vsync": int(not 2 <= pixel // 1056 < 6)}
              for pixel in (sample * 4 // 5 for sample in range(24 * 1320))]
    stream = only_stream(tmp_path, ila_csv(cycles, SYNCS))
    assert "800x600p60, sampled at 1.25 times its pixel clock" in notes_of(stream)


@pytest.mark.parametrize("line, widths, name, differs", [
    ((640, 17, 96, 47), TIMING, "640x480p60", [("hfront", 16, 17)]),
    ((640, 16, 96, 49), TIMING, "640x480p60", [("htotal", 800, 801)]),
    ((1279, 111, 40, 220), TIMING, "720p60", [("width", 1280, 1279), ("hfront", 110, 111)]),
    ((640, 16, 120, 24), SYNCS, "640x480p60", [("hsync", 96, 120)])])
def test_the_nearest_mode_is_named_with_what_differs(tmp_path, line, widths, name, differs):
    stream = only_stream(tmp_path, ila_csv(lines_of(line), widths))
    assert (stream["modes"], stream["nearest_mode"]["name"]) == ([], name)
    assert [fields(each, "field", "expected", "observed")
            for each in stream["nearest_mode"]["differs"]] == differs
    assert f"{name}, but" in notes_of(stream)
    assert f"{differs[0][2]} clocks instead of {differs[0][1]}" in notes_of(stream)
    faults = inspect(tmp_path / "capture.dat", "--mode", name)["faults"]
    assert [fields(fault, "field", "expected", "observed") for fault in faults
            if fault["kind"] == "raster" and "polarity" not in fault["field"]] == differs


@pytest.mark.parametrize("line, name", [(VGA, "640x480p60"), ((1024, 24, 136, 160), "1024x768p60")])
def test_a_sound_raster_is_its_mode(tmp_path, line, name):
    stream = only_stream(tmp_path, ila_csv(lines_of(line), TIMING), "--mode", name)
    assert fields(stream, "modes", "nearest_mode", "pixel_clock_hz") == ([name], None, None)
    assert "hsync_polarity" in [
        fault["field"] for fault in inspect(tmp_path / "capture.dat", "--mode", "720p60")["faults"]]
    assert "720p60" in refusal_of("inspect", tmp_path / "capture.dat", "--mode", "720p61")


def clocked_at(period, cycles, widths):
    steps = [step for index, cycle in enumerate(cycles) for step in
             [(period * index, cycle | {"clk": 1}), (period * index + period // 2, {"clk": 0})]]
    return vcd(steps, {"clk": 1} | widths)


def fields_off(folder, mode):
    return [fault["field"] for fault in inspect(folder / "capture.dat", "--mode", mode)["faults"]]


def test_times_without_a_clock_show_no_pixel_clock(tmp_path):
    content = vcd(enumerate(lines_of(VGA)), TIMING, "$timescale 1ns $end\n")
    stream = only_stream(tmp_path, content, "--mode", "640x480p60")
    assert fields(stream, "htotal", "pixel_clock_hz") == (800, None)


def test_a_clock_that_is_not_the_modes(tmp_path):
    stream = only_stream(tmp_path, clocked_at(20000, lines_of(VGA), TIMING))
    assert stream["pixel_clock_hz"] == 50_000_000
    assert "is 50 MHz, and that of 640x480p60 is 25.175 MHz" in notes_of(stream)
    assert fields_off(tmp_path, "640x480p60") == ["pixel_clock_hz"]
    assert "MHz" not in notes_of(only_stream(tmp_path, clocked_at(40000, lines_of(VGA), TIMING)))


@pytest.mark.parametrize("widths", [CLOCKED, {"data": 24} | SYNCS], ids=["de", "no de"])
def test_a_clock_at_a_multiple_of_the_pixel_clock(tmp_path, widths):
    row = [(x % 256, 7, x // 256) for x in range(640)]
    words = [r << 16 | b << 8 | g for r, g, b in row] + [0] * 160
    cycles = [{name: (cycle | {"data": word})[name] for name in widths}
              for cycle, word in zip(lines_of(VGA, 3), words * 3) for _ in range(4)]
    stream = only_stream(tmp_path, clocked_at(10000, cycles, widths))
    assert fields(stream, "modes", "clocks_per_pixel", "htotal", "pixel_clock_hz") == (
        ["640x480p60"], 4, 800, 25_000_000)
    assert assert_plays_cleanly(tmp_path, caps="video/x-raw,format=RGB") == as_bytes([[row] * 3])


def test_a_simulation_of_little_more_than_a_frame_has_that_frame(tmp_path):
    """It has no clock, so that it is short: a cycle is the step between its times."""
    steps = [(0, {"de": 1}), (1, {"data": 1})]
    for y in range(530):
        active = int(y % 525 < 480)
        steps += [(800 * y, {"de": active, "data": y % 256 * active})] * (y > 0)
        steps += [(800 * y + 640, {"de": 0, "data": 0}),
                  (800 * y + 656, {"hsync": 0, "vsync": int(y not in (489, 490))}),
                  (800 * y + 752, {"hsync": 1})]
    steps[0][1].update(data=0, hsync=1, vsync=1)
    stream = only_stream(tmp_path, vcd(steps, {"data": 8} | TIMING))
    assert fields(stream, "frames", "width", "height") == (1, 640, 480)
    assert assert_plays_cleanly(tmp_path, caps="video/x-raw,format=GRAY8") == (
        b"\0" + b"\1" * 639 + b"".join(bytes([y % 256]) * 640 for y in range(1, 480)))


def test_data_that_changes_on_every_clock_is_never_thinned_out(tmp_path):
    cycles = [cycle | {"data": index}
              for index, cycle in enumerate(lines_of([2 * length for length in VGA], 3))]
    assert fields(only_stream(tmp_path, ila_csv(cycles, CLOCKED)), "width", "modes") == (1280, [])


SMALL_MODE = "100 32 36 42 48 32 33 35 39 -hsync -vsync"


def test_a_vsync_on_the_wrong_edge(tmp_path):
    assert "Vsync" not in notes_of(only_stream(tmp_path, wired(de="de", **BOTH)))
    assert fields_off(tmp_path, SMALL_MODE) == []
    stream = only_stream(tmp_path, wired(two_frames(vsync_early=4), de="de", **BOTH))
    assert "Vsync turns 4 clocks, a front porch, before hsync does" in notes_of(stream)
    assert fields(stream, "vfront", "vsync", "vtotal") == (1, 2, 39)
    assert fields_off(tmp_path, SMALL_MODE) == ["vsync_edge"]


@pytest.mark.parametrize("timing", [SYNCS, TIMING], ids=["no de", "de"])
@pytest.mark.parametrize("lag, phrase", [(2, "2 clocks late"), (-1, "1 clock early"), (0, None)])
def test_colour_that_lags(tmp_path, timing, lag, phrase):
    lines = lines_of(VGA)
    cycles = [cycle | {"data": 0xffffff * lines[(index - lag) % 800]["de"]}
              for index, cycle in enumerate(lines)]
    notes = notes_of(only_stream(tmp_path, ila_csv(cycles, {"data": 24} | timing)))
    assert phrase in notes if phrase else "The colour is" not in notes
    assert fields_off(tmp_path, "640x480p60") == ["colour_lag"] * bool(lag)


def test_vsync_on_every_line_is_a_fault(tmp_path):
    cycles = [{"href": int(x < 32), "vsync": int(x == 32), "data": x} for x in range(40)] * 6
    path = save(tmp_path, ila_csv(cycles[4:], {"href": 1, "vsync": 1, "data": 8}))
    report = inspect(path)
    assert (report["counts"], report["streams"][0]["htotal"]) == ({"raster": 1}, 40)
    assert "every line" in report["faults"][0]["message"]
    result = play(path, tmp_path, caps="video/x-raw")[1]
    assert "Vsync pulses on every line" in result.stdout + result.stderr


KEPT = {"tdata": 32, "tuser": 1, "tvalid": 1, "tready": 1, "tlast": 1, "tkeep": 4}


def kept_beats(keeps):
    """Two frames of GREY, with each line in the lanes that `keeps` give. Null bytes are 1."""
    beats = []
    for y, line in enumerate(GREY * 2):
        values = iter(line)
        for index, keep in enumerate(keeps):
            word = sum((next(values)[0] if keep >> lane & 1 else 1) << 8 * lane
                       for lane in range(4))
            beats.append({"tdata": word, "tuser": int(y % 32 == index == 0), "tvalid": 1,
                          "tready": 1, "tlast": int(index == len(keeps) - 1), "tkeep": keep})
    return beats


@pytest.mark.parametrize("keeps, has_holes", [
    ([15] * 8, False), ([15] * 8 + [0], False), ([15] * 3 + [3, 12] + [15] * 4, True),
    ([15, 0, 7] + [15] * 6 + [1], True)])
def test_null_bytes_are_no_data(tmp_path, keeps, has_holes):
    stream = only_stream(tmp_path, ila_csv(kept_beats(keeps), KEPT), "--stream-format", "mono",
                         "--pixels-per-clock", "4", "--png", tmp_path / "a.png")
    assert read_png(tmp_path / "a.png") == GREY
    assert ("null bytes within a line" in notes_of(stream)) == has_holes
    assert assert_plays_cleanly(tmp_path, "pixels-per-clock=4",
                                caps="video/x-raw,format=GRAY8") == as_bytes([GREY] * 2)


def test_x_is_a_fault_only_in_a_byte_that_is_kept(tmp_path):
    def faults_with(keep):
        beats = [beat | {"tdata": 0x5a5a, "tkeep": keep} if beat["tlast"] else beat | {"tdata": 1}
                 for beat in kept_beats([15] * 8)]
        text = simulator_vcd(beats, KEPT).replace(f"b{0x5a5a:b} ", f"b{'x' * 16}{0x5a5a:016b} ")
        return inspect(save(tmp_path, text))["counts"]
    assert faults_with(3) == {}
    assert faults_with(7) == {"unknown-bits": 64}


def test_a_tkeep_that_is_never_high_is_not_connected(tmp_path):
    beats = [beat | {"tkeep": 0} for beat in kept_beats([15] * 8)]
    stream = only_stream(tmp_path, ila_csv(beats, KEPT))
    assert fields(stream, "frames", "width") == (2, 8) and "not connected" in notes_of(stream)


@pytest.mark.parametrize("locked, underflow, counts", [
    ("0000", "1111", {"lock-lost": 1, "underflow": 1}), ("0011", "0000", {}),
    ("1100", "0100", {"lock-lost": 1, "underflow": 1}), ("0000", "0000", {"lock-lost": 1})])
def test_a_cores_status_is_judged(tmp_path, locked, underflow, counts):
    names = ("vid_out_locked", "vid_out_underflow", "vid_out_overflow")
    cycles = [dict(zip(names, (int(one), int(other), 0))) for one, other in zip(locked, underflow)]
    path = save(tmp_path, ila_csv(cycles, dict.fromkeys(names, 1)))
    assert inspect(path)["counts"] == counts
    assert ("never locked" in output_of("inspect", path, status=int(bool(counts)))) == (
        "1" not in locked)
    result = play(path, tmp_path, caps="video/x-raw")[1]
    assert ("lock-lost" in result.stdout + result.stderr) == bool(counts)


def test_a_cores_status_is_judged_beside_video(tmp_path):
    cycles = [beat | {"vid_out_locked": 0} for beat in kept_beats([15] * 8)]
    path = save(tmp_path, ila_csv(cycles, KEPT | {"vid_out_locked": 1}))
    assert fields(inspect(path), "counts", "frames") == ({"lock-lost": 1}, 2)
    frames, result = play(path, tmp_path, "pixels-per-clock=4", caps="video/x-raw,format=GRAY8")
    assert "never locked" in result.stdout + result.stderr and frames == as_bytes([GREY] * 2)


def test_an_adders_overflow_is_no_status(tmp_path):
    path = save(tmp_path, ila_csv([{"alu_overflow": 1}] * 4, {"alu_overflow": 1}))
    assert "no stream" in refusal_of("inspect", path)


def test_lone_tvalids_show_which_streams_run(tmp_path):
    cycle = {"a_TVALID": 0, "b_TVALID": 1}
    report = inspect(save(tmp_path, ila_csv([cycle] * 16, dict.fromkeys(cycle, 1))))
    assert [fields(each, "name", "beats") for each in report["streams"]] == [("a", 0), ("b", 16)]
    assert [fields(fault, "kind", "stream") for fault in report["faults"]] == [("no-data", "a")]
