#!/usr/bin/env python3
"""Prints the table of cell counts and clocks in docs/rtl.md.

Usage: tests/rtl/measure.py [CORE]...

Needs Yosys and nextpnr-ice40.
"""

import json
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from cores import Design, run, synthesise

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


@dataclass(frozen=True)
class Build:
    design: Design
    places: bool = True  # The others have more ports than the iCE40 has pins.
    tied_to_1080p60: bool = False


WIDE = ("COMPONENT_WIDTH=10", "PIXELS_PER_CLOCK=4")
BUILDS = (
    Build(Design("axv_tpg")),
    Build(Design("axv_tpg", ("HAS_NOISE=0", "HAS_INPUT=1"))),
    Build(Design("axv_tpg", ("VIDEO_FORMAT=0", *WIDE)), places=False),
    Build(Design("axv_video_in")),
    Build(Design("axv_video_out"), tied_to_1080p60=True),
    Build(Design("axv_video_out", ("FULL_RASTER=1", *WIDE)), places=False),
    Build(Design("axv_monitor")),
)


def place_and_route(folder: Path) -> list[str]:
    run("nextpnr-ice40", "--hx8k", "--package", "ct256", "--seed", "1", "--freq", "148.5",
        "--timing-allow-fail", "--json", "netlist.json", "--report", "report.json", folder=folder)
    report = json.loads((folder / "report.json").read_text())
    used = [str(report["utilization"][f"ICESTORM_{cell}"]["used"]) for cell in ("LC", "RAM")]
    clocks = [
        f"`{name.partition('$')[0]}` {int(clock['achieved'])}"
        for name, clock in sorted(report["fmax"].items())
    ]
    return [", ".join(used), ", ".join(clocks)]


def measure(build: Build, folder: Path) -> list[str]:
    core = build.design.core
    row = [f"`{build.design}`" + (", tied to 1080p60" if build.tied_to_1080p60 else "")]
    ties = [
        f"delete -input {core}/{port}; cd {core}; connect -nounset -set {port} {value}; cd"
        for port, value in TIMING_1080P60.items()
        if build.tied_to_1080p60
    ]
    for family, columns in COLUMNS.items():
        cells = synthesise(build.design, family, folder, "; ".join(ties))
        sums = [sum(cells[cell] for cell in cells if re.fullmatch(kind, cell)) for kind in columns]
        row.append(", ".join(map(str, sums)))
    if not build.places:
        return row + ["", ""]
    synthesise(build.design, "ice40", folder, "; ".join(ties))
    return row + place_and_route(folder)


def main(cores: list[str]) -> None:
    builds = [build for build in BUILDS if not cores or build.design.core in cores]
    if any(core not in (build.design.core for build in builds) for core in cores):
        sys.exit(__doc__)
    print(HEADING)
    for build in builds:
        with tempfile.TemporaryDirectory() as folder:
            print("|", " | ".join(measure(build, Path(folder))), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
