#!/usr/bin/env python3
"""What the example cores should make of raw GRAY8 frames, whose width is a multiple of 4."""

import argparse
from pathlib import Path


def fifo(frame: bytes, _width: int) -> bytes:
    return frame


def invert(frame: bytes, _width: int) -> bytes:
    return bytes(255 - pixel for pixel in frame)


def sobel(frame: bytes, width: int) -> bytes:
    edges = bytearray(len(frame))
    for y in range(1, len(frame) // width - 1):
        for x in range(1, width - 1):
            (a, b, c), (d, _, f), (g, h, i) = (
                frame[row * width + x - 1:row * width + x + 2] for row in (y - 1, y, y + 1))
            across = (c + 2 * f + i) - (a + 2 * d + g)
            down = (g + 2 * h + i) - (a + 2 * b + c)
            edges[y * width + x] = min(255, abs(across) + abs(down))
    return bytes(edges)


def main() -> None:
    cores = {"fifo": fifo, "invert": invert, "sobel": sobel}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("core", choices=cores)
    parser.add_argument("width", type=int)
    parser.add_argument("height", type=int)
    parser.add_argument("input", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()

    size = arguments.width * arguments.height
    try:
        video = arguments.input.read_bytes()
    except OSError as error:
        parser.error(str(error))
    if min(arguments.width, arguments.height) < 1 or arguments.width % 4 or len(video) % size:
        parser.error("the input must be whole frames, with a width that is a multiple of 4")
    arguments.output.write_bytes(b"".join(
        cores[arguments.core](video[start:start + size], arguments.width)
        for start in range(0, len(video), size)))


if __name__ == "__main__":
    main()
