"""Writes captures in the manner of each tool, and reads what axivideo makes of them.

A capture is a list of cycles. A cycle maps signals to numbers, or to None for X.
"""

import io
import json
import os
import random
import struct
import zipfile
import zlib
from pathlib import Path

import pytest

from command_line import axivideo
from gst_launch import SOURCE_DIR, run

STREAM = {"tdata": 24, "tuser": 1, "tvalid": 1, "tready": 1, "tlast": 1}
CLOCKED = {"data": 24, "de": 1, "hsync": 1, "vsync": 1}


def real_capture(name):
    folder = Path(os.environ.get("AXIVIDEO_CAPTURES", SOURCE_DIR / "captures"))
    if not (folder / name).exists():
        pytest.skip(f"{name} was not found: set AXIVIDEO_CAPTURES to the folder of real captures")
    return folder / name


def random_frames(count, width, height):
    """Frames of lines of (red, green, blue)."""
    source = random.Random(934)
    return [[[tuple(source.randbytes(3)) for _ in range(width)] for _ in range(height)]
            for _ in range(count)]


def as_bytes(frames):
    return bytes(value for frame in frames for line in frame for pixel in line for value in pixel)


def word_of(pixel):
    """UG934 has green lowest, then blue, then red."""
    return pixel[0] << 16 | pixel[2] << 8 | pixel[1]


def beats_of(frames):
    return [{"tdata": word_of(pixel), "tuser": int(x == y == 0), "tvalid": 1, "tready": 1,
             "tlast": int(x == len(line) - 1)}
            for frame in frames for y, line in enumerate(frame) for x, pixel in enumerate(line)]


def with_stalls(beats):
    """Every third beat waits for a cycle, and an idle cycle with misleading flags follows it."""
    idle = {"tdata": 0x123456, "tuser": 1, "tvalid": 0, "tready": 1, "tlast": 1}
    return [cycle for index, beat in enumerate(beats)
            for cycle in ([beat | {"tready": 0}, beat, idle] if index % 3 == 0 else [beat])]


def raster_of(frames, across=(2, 3, 4), down=(1, 2, 3)):
    """Clocked video from its first pixel on. The blanking is front porch, sync and back porch."""
    cycles = []
    for frame in frames:
        width, height = len(frame[0]), len(frame)
        total = width + sum(across)
        vsync = (height + down[0] - 1) * total + width + across[0]
        for clock in range(total * (height + sum(down))):
            y, x = divmod(clock, total)
            active = x < width and y < height
            cycles.append({"data": word_of(frame[y][x]) if active else 0, "de": int(active),
                           "hsync": int(0 <= x - width - across[0] < across[1]),
                           "vsync": int(0 <= clock - vsync < down[1] * total)})
    return cycles


def renamed(cycles, widths, form):
    return ([{form.format(name): value for name, value in cycle.items()} for cycle in cycles],
            {form.format(name): width for name, width in widths.items()})


def in_hex(value, width):
    digits = (width + 3) // 4
    return "X" * digits if value is None else f"{value:0{digits}x}"


def ila_csv(cycles, widths=STREAM, window=None):
    names = [f"{name}[{width - 1}:0]" if width > 1 else name for name, width in widths.items()]
    rows = [["Sample in Buffer", "Sample in Window", "TRIGGER", *names],
            ["Radix - UNSIGNED", "UNSIGNED", "UNSIGNED", *["HEX"] * len(names)]]
    for index, cycle in enumerate(cycles):
        rows.append([str(index), str(index % (window or len(cycles))), "0",
                     *(in_hex(cycle[name], width) for name, width in widths.items())])
    return "".join(",".join(row) + "\n" for row in rows)


def ila_archive(cycles, widths=STREAM, text=None):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("probes.ltx", "<probeData/>")
        archive.writestr("waveform.csv", text or ila_csv(cycles, widths))
    return content.getvalue()


def bit_of(value, bit):
    return None if value is None else value >> bit & 1


def split_into_bits(cycles, widths, form="{}[{}]"):
    bits = {form.format(name, bit) if width > 1 else name: (name, bit)
            for name, width in widths.items() for bit in reversed(range(width))}
    return ([{key: bit_of(cycle[name], bit) for key, (name, bit) in bits.items()}
             for cycle in cycles], dict.fromkeys(bits, 1))


def signaltap_csv(cycles, widths=STREAM):
    cycles = [dict.fromkeys(widths), *cycles]
    groups, names, rows = [], [], [[str(index)] for index in range(len(cycles))]
    for name, width in widths.items():
        bits = list(reversed(range(width))) if width > 1 else []
        columns = [f"{name}[{width - 1}..0]" if bits else name, *(f"{name}[{b}]" for b in bits)]
        names += columns
        if bits:
            groups.append(f"{columns[0]} =, {', '.join(columns[1:])},  hex\n")
        for row, cycle in zip(rows, cycles):
            row.append(in_hex(cycle[name], width).upper())
            row += [in_hex(bit_of(cycle[name], bit), 1) for bit in bits]
    table = "".join(", ".join(row) + ", \n" for row in [["time unit: s", *names], *rows])
    return f"Groups:\n{''.join(groups)}\nData:\n{table}"


def vcd(steps, widths, head="$timescale 1ps $end\n", scope="tb"):
    """`steps` are pairs of a time and the values from then on."""
    codes = {name: chr(33 + index % 90) + "k" * (index // 90) for index, name in enumerate(widths)}
    lines = [f"$var wire {width} {codes[name]} {name}{f' [{width - 1}:0]' * (width > 1)} $end"
             for name, width in widths.items()]
    lines = [f"$scope module {scope} $end", *lines, "$upscope $end"] if scope else lines
    lines.append("$enddefinitions $end")
    known = {}
    for time, values in steps:
        lines.append(f"#{time}")
        for name, value in values.items():
            if known.get(name, -1) != value:
                digits = "x" if value is None else f"{value:b}"
                lines.append(f"b{digits} {codes[name]}" if widths[name] > 1
                             else digits + codes[name])
        known |= values
    return head + "\n".join(lines) + "\n"


def simulator_vcd(cycles, widths=STREAM, clock="clk"):
    """Cycle N is set by the edge at 10 N ns, in the same time stamp, and taken by the next."""
    steps = []
    for index, cycle in enumerate([*cycles, dict.fromkeys(widths, 0)]):
        steps += [(10000 * index, cycle | {clock: 1}), (10000 * index + 5000, {clock: 0})]
    return vcd(steps, {clock: 1} | widths)


def xsim_vcd(cycles, widths=STREAM):
    """Vivado's simulator has a command within $version, an empty glbl, and all X at first."""
    head = ('$date\n   Tue Mar  4 09:12:45 2025\n$end\n\n'
            '$version\n  2024.2\n  $dumpfile ("video.vcd") \n$end\n\n$timescale\n  1ps\n$end\n\n')
    text = simulator_vcd([dict.fromkeys(widths), *cycles], widths)
    names, changes = text[text.index("$scope"):].split("$enddefinitions $end\n#0\n")
    changes = changes.replace("#5000\n", "$end\n#5000\n", 1).replace("\n#", "\n\n#")
    return (head + names.replace("$var wire", "$var reg") + "$scope module glbl $end\n"
            "$upscope $end\n$enddefinitions $end\n\n#0\n$dumpvars\n" + changes)


def ila_vcd(cycles, widths=STREAM, window=None):
    steps = [(index, cycle | {"_TRIGGER": 0, "_WINDOW": index // (window or len(cycles)) % 2})
             for index, cycle in enumerate(cycles)]
    return vcd(steps, widths | {"_TRIGGER": 1, "_WINDOW": 1}, scope="dut")


def signaltap_vcd(cycles, widths=STREAM):
    cycles, widths = split_into_bits(cycles, widths)
    steps = [(0, dict.fromkeys(["pll|c0", *widths]))]
    for index, cycle in enumerate(cycles, 1):
        steps += [(1000 * index, {"pll|c0": 1} | cycle), (1000 * index + 500, {"pll|c0": 0})]
    head = "$version QUARTUS_VCD_EXPORT 1.0 $end\n$timescale 1 ps $end\n"
    return vcd(steps, {"pll|c0": 1} | widths, head, scope=None).replace("\nx", "\nX")


def save(folder, content):
    """Under a name that says nothing of the format."""
    path = folder / "capture.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def inspect(path, *options):
    result = axivideo("inspect", path, "--json", *options)
    assert result.returncode in (0, 1), result.stderr
    report = json.loads(result.stdout)
    assert (result.returncode == 1) == (report["verdict"] == "fail")
    return report


def fields(item, *names):
    return tuple(item[name] for name in names)


def counts_of(stream):
    return fields(stream, "beats", "stalls", "sof", "eol", "width", "height")


def play(path, folder, *properties, caps="video/x-raw,format=RGB"):
    """The frames that axistreamsrc gives, and the finished process."""
    output = folder / "frames.raw"
    result = run("gst-launch-1.0", "axistreamsrc", f"location={path}", *properties, "!", caps, "!",
                 "filesink", f"location={output}")
    return output.read_bytes() if output.exists() else b"", result


def read_png(path):
    """Lines of pixels, of an 8-bit picture."""
    data = path.read_bytes()
    width, height, _, kind = struct.unpack(">IIBB", data[16:26])
    size, packed, at = {0: 1, 2: 3}[kind], b"", 8
    while at < len(data):
        length, name = struct.unpack(">I4s", data[at:at + 8])
        packed += data[at + 8:at + 8 + length] if name == b"IDAT" else b""
        at += length + 12
    raw, stride = zlib.decompress(packed), width * size + 1
    lines, above = [], bytes(stride + size)
    for y in range(height):
        method, line = raw[y * stride], bytearray(size) + raw[y * stride + 1:(y + 1) * stride]
        for x in range(size, len(line) if method else 0):
            near = line[x - size], above[x], above[x - size]
            guess = (near[method - 1] if method < 3 else (near[0] + near[1]) // 2 if method == 3
                     else min(near, key=lambda value: abs(near[0] + near[1] - near[2] - value)))
            line[x] = (line[x] + guess) % 256
        lines.append(list(zip(*[iter(line[size:])] * size)))
        above = line
    return lines
