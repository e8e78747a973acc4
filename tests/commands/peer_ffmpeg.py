"""Makes clips with the ffmpeg command, and takes its figures for them."""

import functools
import math
import re
from pathlib import Path

import gst_launch

WIDTH, HEIGHT = 192, 128


def ffmpeg(line):
    """Its words must have no spaces in them."""
    result = gst_launch.run("ffmpeg", "-nostdin", "-y", "-v", "error", *line.split(), text=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


@functools.cache
def clip_frames():
    """All of the real clip, made small, as I420."""
    data = ffmpeg(f"-i {gst_launch.real_clip()} -an -fps_mode passthrough -s {WIDTH}x{HEIGHT} "
                  "-pix_fmt yuv420p -f rawvideo -")
    size = WIDTH * HEIGHT * 3 // 2
    return [data[start:start + size] for start in range(0, len(data), size)]


def write_clip(path, frames):
    Path(path).write_bytes(b"".join(frames))


def raw_input(path, pixels="yuv420p", size=f"{WIDTH}x{HEIGHT}"):
    return f"-f rawvideo -pix_fmt {pixels} -s {size} -i {path}"


def figures(inputs, before="null"):
    """Each frame's psnr_avg and SSIM All, for two inputs that pass through the filter `before`."""
    def measure(name, key):
        # FFmpeg's assembly for SSIM reads past the end of a row of some widths.
        text = ffmpeg(f"-cpuflags 0 {inputs} -lavfi [0]{before}[a];[1]{before}[b];[a][b]{name},"
                      "metadata=print:file=- -f null -").decode()
        return [float(value) for value in re.findall(rf"lavfi\.{name}\.{key}=(\S+)", text)]
    return measure("psnr", "psnr_avg"), measure("ssim", "All")


def mean_psnr(values):
    """From the mean squared error."""
    return -10 * math.log10(sum(10 ** (-value / 10) for value in values) / len(values))
