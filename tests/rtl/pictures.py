"""The same pictures as tpgsrc's properties and as axv_tpg's registers."""

import re
from dataclasses import dataclass
from pathlib import Path

from cores import run

FRAMES = 3
WIDTH, HEIGHT = 40, 32


@dataclass(frozen=True)
class Picture:
    format: str
    bits: int  # Of a beat.
    parameters: tuple[str, ...]
    properties: str
    settings: dict[int, int]

    def caps(self) -> str:
        return f"video/x-raw,format={self.format},width={WIDTH},height={HEIGHT}"

    def registers(self) -> dict[int, int]:
        return {0x20: HEIGHT << 16 | WIDTH, **self.settings, 0x00: 3}

    def monitor_parameters(self) -> tuple[str, ...]:
        return (*self.parameters, f"ACTIVE_COLS={WIDTH}", f"ACTIVE_ROWS={HEIGHT}")

    def tpgsrc(self) -> str:
        return f"tpgsrc num-buffers={FRAMES} {self.properties} ! {self.caps()}"


PICTURES = {
    "rgb": Picture(
        "RGB", 24, (),
        "pattern=zone-plate motion=true motion-speed=7 zone-plate-h-start=900 box=true box-size=9 "
        "box-color=0x2080f0 cross-hairs=true cross-hairs-x=5 cross-hairs-y=6 noise-gain=20 "
        "stuck-threshold=2000",
        {0x100: 0x163A, 0x104: 7, 0x108: 5 << 16 | 6, 0x10C: 900, 0x114: 9, 0x118: 0x2080F0,
         0x11C: 2000, 0x120: 20}),
    "yuv": Picture(
        "Y210", 80, ("VIDEO_FORMAT=0", "COMPONENT_WIDTH=10", "PIXELS_PER_CLOCK=4"),
        "pattern=tartan motion=true motion-speed=3 box=true box-size=7 box-color=0xffff00 "
        "noise-gain=5",
        # BT.601's yellow is 210, 16, 146.
        {0x100: 0x142B, 0x104: 3, 0x114: 7, 0x118: 16 << 16 | 146 << 8 | 210, 0x120: 5}),
}


def launch(line: str, folder: Path) -> None:
    run("gst-launch-1.0", *line.split(), folder=folder)


def checksums(source: str, folder: Path) -> list[str]:
    """What framecheck makes of the frames."""
    launch(f"{source} ! framecheck checksums=sums.csv ! fakesink", folder)
    found = re.findall(r"^\d+,(\w{8})$", (folder / "sums.csv").read_text(), re.MULTILINE)
    assert len(set(found)) >= FRAMES
    return found
