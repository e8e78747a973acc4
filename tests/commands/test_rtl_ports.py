"""Simulated cores whose video is not on plain AXI4-Stream ports, against software references."""

import random

import pytest

from gst_launch import SOURCE_DIR, run

CORES = SOURCE_DIR / "tests/commands/rtl"
WIDTH, HEIGHT, FRAMES = 32, 8, 3
NOISE = random.Random(1).randbytes(WIDTH * HEIGHT * 3 * FRAMES)
RED_INVERTED = bytes(255 - byte if at % 3 == 0 else byte for at, byte in enumerate(NOISE))
RASTER_OUT = "red=oR,green=oG,blue=oB"


class Outcome:
    def __init__(self, folder, *words):
        output = folder / "out.raw"
        result = run("gst-launch-1.0", "-v", *words, "!", "filesink", f"location={output}")
        self.failed = result.returncode != 0
        self.text = result.stdout + result.stderr
        self.video = output.read_bytes() if output.exists() else b""

    def clean_video(self):
        assert not self.failed and "WARNING" not in self.text, self.text
        return self.video

    def error(self):
        assert self.failed, self.text
        return self.text


@pytest.fixture(name="filtered")
def filtered_fixture(tmp_path):
    def filtered(core, *settings, video=NOISE, pixels="rgb", caps="video/x-raw"):
        (tmp_path / "in.raw").write_bytes(video)
        return Outcome(tmp_path, "filesrc", f"location={tmp_path}/in.raw", "!", "rawvideoparse",
                       f"format={pixels}", f"width={WIDTH}", f"height={HEIGHT}", "!",
                       "axistreamfilter", f"rtl={CORES / core}", *settings, "!", caps)
    return filtered


@pytest.fixture(name="generated")
def generated_fixture(tmp_path):
    def generated(core, *settings):
        return Outcome(tmp_path, "axistreamsrc", "num-buffers=2", f"rtl={CORES / core}", *settings)
    return generated


@pytest.mark.parametrize("frames", [1, FRAMES])
def test_clocked_video_goes_in_and_its_last_lines_come_out(filtered, frames):
    size = len(NOISE) // FRAMES * frames
    outcome = filtered("camera_pipe.v", f"signals={RASTER_OUT}", "ports=line_clocks=160",
                       video=NOISE[:size])
    assert outcome.clean_video() == RED_INVERTED[:size]


def test_clocked_video_comes_out_as_a_stream(filtered):
    assert filtered("camera_pipe.v").clean_video() == RED_INVERTED


def test_mode_gives_the_raster_of_an_input(filtered):
    # The delay of 200 clocks is longer than all of this vertical blanking.
    outcome = filtered("camera_pipe.v", f"signals={RASTER_OUT}", "ports=line_clocks=100",
                       "mode=1 32 34 36 40 8 9 10 11")
    assert outcome.clean_video() == RED_INVERTED
    assert "32x8 in a raster of 40x11" in outcome.text
    assert "shows 1280x720" in filtered("camera_pipe.v", "mode=720p60").error()


@pytest.mark.parametrize("signal, polarity", [(",vsync=~in_vsync", ""), ("", "-vsync")])
def test_an_input_sync_can_be_active_low(filtered, signal, polarity):
    outcome = filtered("camera_pipe.v", f"signals={RASTER_OUT}{signal}", "ports=line_clocks=40",
                       f"mode=1 32 34 36 40 8 9 10 11 {polarity}")
    assert outcome.clean_video() == bytes(len(NOISE))


def test_a_filter_with_syncs_alone_has_its_picture_where_the_input_had(filtered):
    dark = bytes([255, 0, 0]) * (WIDTH * HEIGHT - 1) + bytes([255, 9, 9])
    outcome = filtered("camera_pipe.v", f"signals={RASTER_OUT},out.de=none",
                       "ports=line_clocks=160", video=dark * 2)
    assert outcome.video == (bytes(len(dark) - 2) + bytes([9, 9])) * 2, outcome.text


def test_vga_pins_give_the_picture_and_its_mode(generated):
    outcome = generated("vga_card.v", "signals=reset=~rst")
    frame = bytes(value for y in range(480) for x in range(640)
                  for value in (x % 16 * 17, y % 16 * 17, 255))
    assert outcome.clean_video() == 2 * frame
    assert "has the raster of 640x480p60" in outcome.text


def test_a_raster_that_is_off_is_a_warning_or_against_mode_a_fault(generated):
    settings = ("vga_card.v", "signals=reset=~rst", "ports=extra=1")
    assert "nearly 640x480p60, but lines are 801 clocks" in generated(*settings).text
    assert "It should be 640x480p60" in generated(*settings, "mode=640x480p60",
                                                  "on-fault=error").error()


def test_a_design_held_in_reset_is_offered_the_other_polarity(generated):
    text = generated("vga_card.v", "timeout-ms=100").error()
    assert "no-data" in text and "signals=reset=~rst" in text


def test_bare_pixels_are_started_and_counted(filtered):
    outcome = filtered("bare_pixels.v", "ports=enable=1", "stall=0.3", "back-to-back=true")
    assert outcome.clean_video() == NOISE[::3]


def test_a_core_that_runs_on_gives_one_frame_for_each_start(filtered):
    assert filtered("bare_pixels.v", "ports=enable=1,endless=1").clean_video() == NOISE[::3]


def test_an_enable_left_low_is_named(filtered):
    assert "ports=enable=1" in filtered("bare_pixels.v").error()


def test_bare_pixels_of_another_size_are_refused_until_caps_give_it(filtered):
    settings = ("bare_pixels.v", "ports=enable=1,border=2")
    caps = "video/x-raw,width=30,height=6"
    assert caps in filtered(*settings).error()
    cropped = filtered(*settings, caps=caps).clean_video()
    # GStreamer pads each row to 32 bytes.
    assert [cropped[at:at + 30] for at in range(0, len(cropped), 32)] == [
        NOISE[::3][row * WIDTH + 2:(row + 1) * WIDTH]
        for row in range(HEIGHT * FRAMES) if row % HEIGHT >= 2]


@pytest.mark.parametrize("stall", [0, 0.5])
def test_avalon_st_video_keeps_its_ready_latency(filtered, stall):
    assert filtered("avalon_invert.v", f"stall={stall}").clean_video() == RED_INVERTED


def test_a_beat_that_ready_did_not_allow_is_a_fault(filtered):
    text = filtered("avalon_invert.v", "ports=eager=1", "stall=0.5", "on-fault=error").error()
    assert "handshake" in text and "ready-latency=0" in text


def test_packed_pixels_are_found(generated):
    outcome = generated("wide_words.v", "ports=draws=1")
    # UG934 has green lowest, and then blue.
    frame = bytes(value for y in range(8) for x in range(48) for value in (200, x, 100 + y))
    assert outcome.clean_video() == 2 * frame


def test_four_bytes_a_pixel_are_not_taken_for_packed_ones(generated):
    outcome = generated("wide_words.v", "ports=draws=1,pads=1")
    assert len(outcome.clean_video()) == 2 * 48 * 8 * 4 and "width=(int)48" in outcome.text


def test_an_output_of_three_times_the_depth_is_rgb(filtered):
    grey = [at * 4 for at in range(WIDTH * HEIGHT)]
    outcome = filtered("wide_words.v", "component-width=10", pixels="gray16-le",
                       video=b"".join((value << 6).to_bytes(2, "little") for value in grey))
    assert "10-bit RGB at" in outcome.text and "GBR_10LE" in outcome.text
    assert outcome.clean_video() == 3 * b"".join(value.to_bytes(2, "little") for value in grey)


def test_mode_needs_clocked_ports(filtered):
    assert "mode is for clocked ports" in filtered("bare_pixels.v", "mode=720p60").error()
    result = run("gst-launch-1.0", "axistreamsrc", "backend=emulation", "mode=720p60", "!",
                 "fakesink")
    assert "Set rtl" in result.stderr


def test_pixels_alone_are_timed_by_a_latency(filtered):
    assert "signals=latency=CYCLES" in filtered("pixels_alone.v").error()
    swapped = b"".join(NOISE[at:at + 3][::-1] for at in range(0, len(NOISE), 3))
    assert filtered("pixels_alone.v", "signals=latency=3").clean_video() == swapped


def test_vhdl_without_a_clock_takes_the_abs_of_an_integer(filtered):
    outcome = filtered("distance.vhd", "signals=latency=0", pixels="gray8")
    assert outcome.clean_video() == bytes(abs(byte - 128) for byte in NOISE)


@pytest.mark.parametrize("core, settings, words", [
    ("pixels_alone.v", "signals=latency=3 stall=0.2", "rules out stall"),
    ("pixels_alone.v", "signals=latency=3 line-gap=2", "rules out line-gap"),
    ("pixels_alone.v", "signals=latency=3 cross-check=true", "neither side"),
    ("pixels_alone.v", "signals=latency=soon", "must be 0 to"),
    ("bare_pixels.v", "signals=latency=1", "nothing but pixels"),
    ("camera_pipe.v", "line-gap=2", "line-gap is for an input that is a stream"),
    ("camera_pipe.v", "frame-gap=2", "frame-gap is for an input that is a stream"),
    ("camera_pipe.v", "cross-check=true", "neither side")])
def test_a_setting_that_cannot_act_is_refused(filtered, core, settings, words):
    assert words in filtered(core, *settings.split()).error()


def test_a_pixel_enable_can_have_a_rate(filtered):
    assert "set clocks=ce_pix=25MHz" in filtered("enable_edges.v").error()
    assert filtered("enable_edges.v", "clocks=ce_pix=25MHz").clean_video() == NOISE
