#!/usr/bin/env python3
"""Draws the pictures of docs/symptoms.md, and prints what framecheck says of each.

Usage: scripts/symptom-pictures.py [DIRECTORY], with the plugin on GST_PLUGIN_PATH.
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

WIDTH, HEIGHT = 240, 136
ROW = 3 * WIDTH
FRAME = ROW * HEIGHT
PARSE = f"rawvideoparse format=rgb width={WIDTH} height={HEIGHT}"
BARS = [0xFFFFFF, 0xFFFF00, 0x00FFFF, 0x00FF00, 0xFF00FF, 0xFF0000, 0x0000FF, 0x000000]


def colour(x: int, y: int, frame: int) -> int:
    """Colour bars, an F on a disc that moves, and a grey ramp."""
    if y < 28:
        return BARS[x * len(BARS) // WIDTH]
    if y >= 112:
        return x * 255 // (WIDTH - 1) * 0x010101
    u, v = x - 160 - 30 * frame, y - 70
    if u * u + v * v > 34 * 34:
        return 0x2060B0
    in_f = -12 <= u < (16 if v < -12 else 10 if -4 <= v < 4 else -4) and -20 <= v < 22
    return 0xFFFFFF if in_f else 0xF08020


def card(frame: int = 0) -> bytes:
    return b"".join(
        colour(x, y, frame).to_bytes(3, "big") for y in range(HEIGHT) for x in range(WIDTH)
    )


def pieces(data: bytes, size: int) -> list[bytes]:
    return [data[start:start + size] for start in range(0, len(data), size)]


def speckled(data: bytes) -> bytes:
    dice = random.Random(1)
    return bytes(byte ^ 0x80 if dice.random() < 0.01 else byte for byte in data)


DAMAGE: dict[str, Callable[[bytes], bytes]] = {
    "good": lambda data: data,
    "components-swapped": lambda data: b"".join(pixel[::-1] for pixel in pieces(data, 3)),
    "shifted": lambda data: data[-(20 * ROW + 150):] + data,
    "stride": lambda data: bytes(3).join(pieces(data, ROW)),
    "pixel-size": lambda data: bytes(1).join(pieces(data, 3)),
    "flipped": lambda data: b"".join(reversed(pieces(data, ROW))),
    "stuck-bit": lambda data: bytes(b | 0x40 if i % 3 == 1 else b for i, b in enumerate(data)),
    "range": lambda data: bytes(round(16 + byte * 219 / 255) for byte in data),
    "noise": speckled,
}


def launch(line: str, scratch: Path) -> None:
    subprocess.run(["gst-launch-1.0", "-q", *line.split()], cwd=scratch, check=True, timeout=120)


def show(name: str, picture: bytes, checks: str, scratch: Path, out: Path) -> None:
    (scratch / "seen.raw").write_bytes(picture)
    launch(f"filesrc location=seen.raw ! {PARSE} ! framecheck {checks} fail=false "
           "report=report.json ! pngenc compression-level=9 ! filesink location=seen.png", scratch)
    (out / f"{name}.png").write_bytes((scratch / "seen.png").read_bytes())
    faults = json.loads((scratch / "report.json").read_text())["faults"]
    print(f"{name}:", *(fault.get("cause") or fault["kind"] for fault in faults))


def draw(scratch: Path, out: Path) -> None:
    good = card()
    (scratch / "good.raw").write_bytes(good + card(1))
    for name, damage in DAMAGE.items():
        show(name, damage(good)[:FRAME], "reference=good.raw diff-image=diff.png", scratch, out)
    (out / "noise-diff.png").write_bytes((scratch / "diff.png").read_bytes())

    launch(f"filesrc location=good.raw ! {PARSE} ! framestamp ! filesink location=two.raw", scratch)
    first, second = pieces((scratch / "two.raw").read_bytes(), FRAME)
    tear = 70 * ROW
    show("stamped", first, "", scratch, out)
    show("torn", first[:tear] + second[tear:], "", scratch, out)
    show("unfinished", first[:tear].ljust(FRAME, b"\0"), "", scratch, out)


def main() -> None:
    out = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "docs/symptoms"
    with tempfile.TemporaryDirectory() as scratch:
        draw(Path(scratch), out)


if __name__ == "__main__":
    main()
