"""A picture in which any exchange of components, bits or places shows, and its packings."""

import re

from captures import inspect, read_png


def picture(width=48, height=32):
    """Lines of (red, green, blue): a white corner, two ramps and a chequer."""
    def pixel(x, y):
        if (x < 3 and y < height // 2) or (y < 2 and x < width // 4):
            return 255, 255, 255
        return 255 * x // (width - 1), 255 * y // (height - 1), 200 if (x // 8 + y // 8) % 2 else 40
    return [[pixel(x, y) for x in range(width)] for y in range(height)]


def in_grey(lines):
    return [[((2 * r + 5 * g + b) // 8,) for r, g, b in line] for line in lines]


def pixels_of(lines):
    return [pixel for line in lines for pixel in line]


def slots_of(layout):
    return [(letter, int(bits)) for letter, bits in re.findall(r"([a-z])(\d+)", layout)]


def packed(pixel, layout):
    """Narrower components keep the top bits."""
    word = 0
    for letter, bits in slots_of(layout):
        value = 0 if letter == "x" else pixel["rgby".index(letter) % 3]
        word = word << bits | value << bits >> 8
    return word


def repeated(lines, layout):
    """What is left of a picture whose top bits are repeated to fill a byte."""
    widths = [dict(slots_of(layout))[letter] for letter in "rgb"]
    return [[tuple(int((f"{value:08b}"[:bits] * 8)[:8], 2) for value, bits in zip(pixel, widths))
             for pixel in line] for line in lines]


def drawn(path, *options):
    """The report of a file that must pass, and the picture that is drawn of it."""
    png = path.with_suffix(".png")
    report = inspect(path, "--png", png, *options)
    assert report["verdict"] == "pass", report
    return report, read_png(png)
