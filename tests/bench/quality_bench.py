#!/usr/bin/env python3
"""Measures framecheck's PSNR and SSIM, through gst-launch-1.0, against the ffmpeg command.

Each is a process that reads the same two files, judged by its least CPU time in three runs. The
target is 2, which is half of FFmpeg's time. GST_PLUGIN_PATH must lead to the plugin.
"""

import os
import subprocess
import sys
import tempfile

SIZES = [(720, 480), (1280, 720), (1920, 1080), (3840, 2160)]
FORMATS = {"i420": "yuv420p", "nv12": "nv12", "rgb": "rgb24", "i422-10le": "yuv422p10le"}
PIXELS = 200_000_000


def cpu_seconds(line: str) -> float:
    process = subprocess.Popen(line.split(), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"Failed: {line}")
    return float(usage.ru_utime + usage.ru_stime)


def least(line: str) -> float:
    return min(cpu_seconds(line) for _ in range(3))


def measure(width: int, height: int, ours: str, theirs: str) -> None:
    ffmpeg = "ffmpeg -nostdin -y -v error"
    frames = PIXELS // (width * height)
    raw = f"-f rawvideo -pix_fmt {theirs}"
    for name, spoil in ("sent", "null"), ("got", "noise=alls=4"):
        cpu_seconds(f"{ffmpeg} -f lavfi -i testsrc2=s={width}x{height} -vf {spoil} "
                    f"-frames:v {frames} {raw} {name}")
    size = os.path.getsize("got") // frames
    for metric, threshold in ("psnr", 20), ("ssim", 0.5):
        peer = least(f"{ffmpeg} {raw} -s {width}x{height} -i got {raw} -s {width}x{height} -i sent "
                     f"-lavfi {metric} -f null -")
        own = least(f"gst-launch-1.0 -q filesrc location=got blocksize={size} ! rawvideoparse "
                    f"format={ours} width={width} height={height} ! framecheck reference=sent "
                    f"min-{metric}={threshold} ! fakesink")
        print(f"{metric}/{ours}/{height}p: {1000 * own / frames:.3f} ms a frame, "
              f"{peer / own:.2f} times FFmpeg's speed", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for width, height in SIZES:
            for ours, theirs in FORMATS.items():
                measure(width, height, ours, theirs)


if __name__ == "__main__":
    main()
