"""Runs pictures through the paths of an emulated board."""

import json
import random
import re

from command_line import axivideo
from gst_launch import launch

# White, yellow, cyan, green, magenta, red, blue and black.
BARS = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)]


def noise(count):
    return random.Random(934).randbytes(count)


def design_report(board):
    result = axivideo("design", board, "--json")
    assert result.returncode in (0, 1), result.stderr
    return json.loads(result.stdout)


def passes(line):
    result = launch(line)
    assert result.returncode == 0, result.stderr
    return result.stdout


def refusal(line):
    result = launch(line)
    assert result.returncode != 0
    return result.stderr


def emulated(element, board, properties=""):
    return f"{element} name=board backend=emulation board={board} {properties}"


def source_of(folder, pixels, size, video="rgb"):
    (folder / "in.raw").write_bytes(pixels)
    return (f"filesrc location={folder}/in.raw ! rawvideoparse format={video} width={size[0]} "
            f"height={size[1]} framerate=60/1")


def output_of_line(folder, line):
    passes(f"{line} ! filesink location={folder}/out.raw")
    return (folder / "out.raw").read_bytes()


def preferred_format(board, properties=""):
    """What a capture gives when the caps leave it free, which is what lies in memory."""
    text = passes(f"-v {emulated('axistreamsrc', board, properties)} num-buffers=1 ! "
                  "video/x-raw,width=64,height=64 ! fakesink")
    return re.search(r"board.GstPad:src: caps = .*?format=\(string\)(\w+)", text)[1]


def captured(folder, board, properties="", video="RGB"):
    """One frame of 64 by 64 pixels, of whatever the emulation has at the pins."""
    return output_of_line(folder, f"{emulated('axistreamsrc', board, properties)} num-buffers=1 ! "
                                  f"video/x-raw,format={video},width=64,height=64")


def bars_of(rgb):
    """The colour in the middle of each eighth of the middle line of captured()."""
    line = rgb[32 * 64 * 3:]
    return [tuple(int(value > 127) for value in line[3 * x:3 * x + 3]) for x in range(4, 64, 8)]


def displayed(folder, board, pixels, size, properties="", video="rgb"):
    """What is on the pins of a display, as RGB."""
    sink = emulated("fullrastersink", board, f"{properties} location={folder}/pins.axis")
    passes(f"{source_of(folder, pixels, size, video)} ! {sink}")
    return output_of_line(folder, f"axistreamsrc location={folder}/pins.axis num-buffers=1 ! "
                                  "video/x-raw,format=RGB")


def filtered(folder, board, pixels, size, properties="", video="rgb"):
    return output_of_line(folder, f"{source_of(folder, pixels, size, video)} ! "
                                  f"{emulated('axistreamfilter', board, properties)}")
