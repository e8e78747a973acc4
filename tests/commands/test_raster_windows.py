"""A window on any standard mode may have any length and begin anywhere."""

import json
import random

import pytest

from captures import inspect, save, vcd
from command_line import output_of

SIGNALS = ("de", "hsync", "vsync")


@pytest.fixture(scope="module")
def modes():
    return json.loads(output_of("timing", "--list", "--json"))["modes"]


def levels_at(mode, clock):
    """As CTA-861 draws a frame: from the leading edges of both syncs."""
    total = mode["htotal"]
    clock %= total * mode["vtotal"]
    field_clocks = total * mode["vtotal"] // (2 if mode["interlaced"] else 1)
    field, in_field = divmod(clock, field_clocks)
    x = clock % total
    y = clock // total - (field * field_clocks + total - 1) // total
    left = total - mode["hfront"] - mode["width"]
    rows = mode["height"] // (2 if mode["interlaced"] else 1)
    above = field_clocks // total - mode["vfront"] - rows
    return (int(0 <= x - left < mode["width"] and 0 <= y - above < rows),
            int((x < mode["hsync"]) == (mode["hsync_polarity"] == "high")),
            int((in_field < mode["vsync"] * total) == (mode["vsync_polarity"] == "high")))


def changes_of(mode, start, length):
    total = mode["htotal"]
    places = (0, mode["hsync"], total - mode["hfront"] - mode["width"], total - mode["hfront"],
              total // 2)
    clocks = {line * total + x - start for x in places
              for line in range(start // total, (start + length) // total + 1)}
    return [(clock, levels_at(mode, start + clock))
            for clock in sorted(clocks | {0}) if 0 <= clock < length]


def start_in(mode, length, source):
    """Most starts would lie in the middle of a picture, so two in three are near its edges."""
    total, lines = mode["htotal"], mode["vtotal"]
    blank = (lines - mode["height"]) // (2 if mode["interlaced"] else 1)
    line = source.choice([source.randrange(lines), lines - mode["vfront"], lines,
                          lines + mode["vsync"], lines + blank - mode["vfront"]])
    return (line * total + source.randrange(-length, total)) % (total * lines)


@pytest.mark.parametrize("length", [64, 1024, 1025, 2048, 4096, 8800, 16384])
def test_no_window_has_a_fault_or_a_wrong_length(tmp_path, modes, length):
    source = random.Random(length)
    steps = {length - 1: {"_TRIGGER": 1}, 0: {"_TRIGGER": 0, "_WINDOW": 0}}
    by_name = {}
    for index, mode in enumerate(modes * max(1, 4096 // length)):
        by_name[f"s{index}"] = mode
        for clock, levels in changes_of(mode, start_in(mode, length, source), length):
            steps.setdefault(clock, {}).update(
                {f"s{index}_{name}": level for name, level in zip(SIGNALS, levels)})
        if index + 1 >= 4 * len(modes):
            break
    widths = dict.fromkeys(steps[0], 1)
    report = inspect(save(tmp_path, vcd(sorted(steps.items()), widths, scope=None)))
    assert report["faults"] == [] and len(report["streams"]) == len(by_name)
    for stream in report["streams"]:
        mode = by_name[stream["name"]]
        for key in ("width", "hfront", "hsync", "htotal", "height", "vfront", "vsync", "vtotal"):
            assert stream.get(key) in (None, mode[key]), (mode["mode"], key)
        assert stream["nearest_mode"] is None, mode["mode"]
        assert not stream["modes"] or mode["mode"] in stream["modes"]
        assert not any("Vsync turns" in note or "polarity" in note for note in stream["notes"])
        if length > 2 * mode["htotal"]:
            assert mode["mode"] in stream["modes"]
