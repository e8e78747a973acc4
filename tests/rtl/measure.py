#!/usr/bin/env python3
"""Prints the table of cell counts and clocks in docs/performance.md.

Usage: tests/rtl/measure.py [CORE [PARAMETER=VALUE]...]

Needs Yosys and nextpnr-ice40.
"""

import json
import re
import sys
import tempfile
from pathlib import Path

from cores import CORES, Design, run, synthesise

TIMING_1080P60 = {
    "h_active": 1920, "h_front": 88, "h_sync": 44, "h_back": 148,
    "v_active": 1080, "v_front": 4, "v_sync": 5, "v_back": 36, "v_lead": 0,
    "interlaced": 0, "f1_front": 0, "f1_sync": 0, "f1_back": 0, "f1_offset": 0,
    "active_low": 0, "blank_timing": 0,
}
# The cell types in each column.
COLUMNS = {
    "xc7": (r"LUT\d|INV|SRL.*|RAM\d.*", r"FD.E", r"DSP48E1", r"RAMB.*"),
    "cyclonev": (r"MISTRAL_(ALUT.*|NOT|MLAB)", r"MISTRAL_FF", r"MISTRAL_MUL.*", r"MISTRAL_M10K"),
}
HEADING = """\
| Build | 7-series LUT, FF, DSP, RAM | Cyclone V ALUT, FF, DSP, RAM | iCE40 cells, RAM | iCE40 MHz |
|---|---|---|---|---|"""


def place_and_route(folder: Path) -> list[str]:
    try:
        run("nextpnr-ice40", "--hx8k", "--package", "ct256", "--seed", "1", "--freq", "148.5",
            "--timing-allow-fail", "--json", "netlist.json", "--report", "report.json",
            folder=folder)
    except RuntimeError as error:
        print(error, file=sys.stderr)
        return ["not placed", ""]
    report = json.loads((folder / "report.json").read_text())
    used = [str(report["utilization"][f"ICESTORM_{cell}"]["used"]) for cell in ("LC", "RAM")]
    clocks = [
        f"`{name.partition('$')[0]}` {int(clock['achieved'])}"
        for name, clock in sorted(report["fmax"].items())
    ]
    return [", ".join(used), ", ".join(clocks)]


def measure(design: Design, folder: Path) -> list[str]:
    core = design.core
    # On ports, the timing would need more pins than the iCE40 has.
    timing = TIMING_1080P60 if core == "axv_video_out" else {}
    ties = "; ".join(
        f"delete -input {core}/{port}; cd {core}; connect -nounset -set {port} {value}; cd"
        for port, value in timing.items()
    )
    row = [f"`{design}`" + (", tied to 1080p60" if timing else "")]
    for family, columns in COLUMNS.items():
        cells = synthesise(design, family, folder, ties)
        sums = [sum(cells[cell] for cell in cells if re.fullmatch(kind, cell)) for kind in columns]
        row.append(", ".join(map(str, sums)))
    synthesise(design, "ice40", folder, ties)
    return row + place_and_route(folder)


def main(words: list[str]) -> None:
    if words and (words[0] not in CORES or not all("=" in word for word in words[1:])):
        sys.exit(__doc__)
    print(HEADING)
    for design in [Design(words[0], tuple(words[1:]))] if words else map(Design, CORES):
        with tempfile.TemporaryDirectory() as folder:
            print("|", " | ".join(measure(design, Path(folder))), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
