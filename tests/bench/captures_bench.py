#!/usr/bin/env python3
"""Measures `axivideo inspect` against GTKWave's vcd2fst and a loop over Python's csv module.

Each is a process, judged by its CPU time. The files are made in a temporary folder.
"""

import argparse
import csv
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterator, NamedTuple

WIDTH, HEIGHT = 256, 64
SLOT = "top/ila/inst/net_slot_{}_axis_"
ROLES = ["tdata[23:0]", "tuser", "tvalid", "tready", "tlast"]


class Cycle(NamedTuple):
    data: int
    user: int
    valid: int
    ready: int
    last: int


class Cost(NamedTuple):
    seconds: float
    kibibytes: int


def frame_cycles() -> list[Cycle]:
    """One frame of noise, with a stall before a fifth of its beats."""
    source = random.Random(934)
    cycles = []
    for index in range(WIDTH * HEIGHT):
        beat = Cycle(source.getrandbits(24), int(index == 0), 1, 1, int(index % WIDTH == WIDTH - 1))
        cycles += [beat._replace(ready=0), beat] if source.random() < 0.2 else [beat]
    return cycles


def vcd_pieces() -> Iterator[str]:
    """A testbench's dump: a clock, a stream, and two other signals that change in every cycle."""
    yield ("$timescale 1ps $end\n$scope module tb $end\n$var reg 1 ! aclk $end\n"
           "$var wire 24 d m_axis_tdata [23:0] $end\n$var wire 1 u m_axis_tuser $end\n"
           "$var wire 1 v m_axis_tvalid $end\n$var wire 1 r m_axis_tready $end\n"
           "$var wire 1 l m_axis_tlast $end\n$var reg 16 c count [15:0] $end\n"
           "$var reg 32 s state [31:0] $end\n$upscope $end\n$enddefinitions $end\n")
    cycles = frame_cycles()
    lines = []
    for index, cycle in enumerate(cycles):
        # A frame's number goes in front of these times.
        lines.append(f"#@{index:05}0000\n1!\nb{index:b} c\nb{cycle.data * 251 + index:b} s\n")
        for code, value, before in zip("duvrl", cycle, cycles[index - 1]):
            if value != before or index == 0:
                lines.append(f"b{value:b} d\n" if code == "d" else f"{value}{code}\n")
        lines.append(f"#@{index:05}5000\n0!\n")
    frame = "".join(lines)
    for number in range(1, sys.maxsize):
        yield frame.replace("@", str(number))


def ila_pieces() -> Iterator[str]:
    """A System ILA with two slots. Each frame is as if a file of its own had been joined on."""
    names = [SLOT.format(slot) + role for slot in range(2) for role in ROLES]
    yield ",".join(["Sample in Buffer,Sample in Window,TRIGGER", *names,
                    "Interface_(i1:s0)_(camera)[2:0],Interface_(i1:s1)_(scaled)[2:0]\n"])
    slots = ["{:06x},{},{},{},{}".format(*cycle) for cycle in frame_cycles()]
    frame = "".join(f'{index},{index},0,{slot},{slot},"Active","Active"\n'
                    for index, slot in enumerate(slots))
    while True:
        yield frame


def beat_pieces() -> Iterator[str]:
    yield "tdata,tuser,tlast\n"
    frame = "".join(f"{c.data:06x},{c.user},{c.last}\n" for c in frame_cycles() if c.ready)
    while True:
        yield frame


def write(path: Path, pieces: Iterator[str], size: int) -> Path:
    with path.open("w") as file:
        while size > 0:
            size -= file.write(next(pieces))
    return path


def decode_with_csv(path: str) -> None:
    """The peer: it decodes the streams' columns, and does nothing with them."""
    with open(path, newline="") as file:
        rows = csv.reader(file)
        columns = [at for at, name in enumerate(next(rows)) if "axis_t" in name or name[0] == "t"]
        for row in rows:
            _ = [int(row[column], 16) for column in columns]


def cost_of(*command: str | Path) -> Cost:
    """GNU time forks it, since a child's peak memory is never less than its parent's."""
    with subprocess.Popen(["time", "-f", "%M", *command], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        said = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status != 0:
        sys.exit(f"{command[0]} failed: {said}")
    return Cost(usage.ru_utime + usage.ru_stime, int(said.split()[-1]))


def compare(name: str, program: Path, pieces: Callable[[], Iterator[str]], size: int,
            peer: list[str], target: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture")
        tenth = cost_of(program, "inspect", write(path, pieces(), size // 10))
        whole = cost_of(program, "inspect", write(path, pieces(), size))
        ratio = cost_of(*(word.format(path) for word in peer)).seconds / whole.seconds
    peer_name = "csv" if peer[0] == sys.executable else peer[0]
    print(f"{name:20}{size / 1e6:6.0f} MB {whole.seconds:6.2f} s  {ratio:5.1f}x {peer_name}, "
          f"target {target}x{' (SHORT)' if ratio < target else ''}; peak {whole.kibibytes} KiB; "
          f"a tenth takes {tenth.seconds:.2f} s and {tenth.kibibytes} KiB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the axivideo command")
    parser.add_argument("--vcd-megabytes", type=int, default=1000)
    parser.add_argument("--csv-megabytes", type=int, default=100)
    parser.add_argument("--decode", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.decode:
        decode_with_csv(options.decode)
        return
    if not shutil.which("time"):
        print("Skipped: GNU time was not found.")
        return

    if not shutil.which("vcd2fst"):
        print("Skipped inspect/vcd: vcd2fst was not found. It comes with GTKWave.")
    elif options.vcd_megabytes > 0:
        compare("inspect/vcd", options.program, vcd_pieces, options.vcd_megabytes * 10**6,
                ["vcd2fst", "{}", "{}.fst"], 3)
    python = [sys.executable, __file__, "-", "--decode", "{}"]
    if size := options.csv_megabytes * 10**6:
        compare("inspect/ila-csv", options.program, ila_pieces, size, python, 10)
        compare("inspect/csv", options.program, beat_pieces, size // 2, python, 10)


if __name__ == "__main__":
    main()
