"""The cores' sources, the builds of them that designs.txt lists, and the tools that read them."""

import json
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
RTL = HERE.parents[1] / "fpga" / "rtl"
CORES = ("axv_tpg", "axv_video_in", "axv_video_out", "axv_monitor")
FAMILIES = {
    "xc7": "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf",
    "cyclonev": "synth_intel_alm -family cyclonev -noiopad -noclkbuf",
    "ice40": "synth_ice40",
}
NO_LATCHES = "select -assert-none t:$*latch* t:$sr"
HANG_LIMIT = 3600


@dataclass(frozen=True)
class Design:
    core: str
    settings: tuple[str, ...] = ()  # Each is PARAMETER=value.

    def __str__(self) -> str:
        return " ".join((self.core, *self.settings))

    def in_verilog(self) -> str:
        """The parameters of an instance."""
        settings = ",".join(".{}({})".format(*text.split("=")) for text in self.settings)
        return f"#({settings})" if settings else " "

    def yosys_script(self, folder: Path = RTL) -> str:
        """Reads and elaborates it."""
        files = " ".join(f'"{path}"' for path in sources_of(self.core, folder))
        changes = "".join(f" -set {text.replace('=', ' ')}" for text in self.settings)
        change = f"chparam{changes} {self.core}; " if changes else ""
        top = f"hierarchy -check -top {self.core}; rename -top {self.core}"
        return f"read_verilog -defer -sv {files}; {change}{top}"


def sources_of(core: str, folder: Path = RTL) -> list[Path]:
    """A module without a list needs no other."""
    listing = RTL / f"{core}.f"
    names = listing.read_text().split() if listing.exists() else [f"{core}.sv"]
    return [folder / name for name in names]


def designs() -> list[Design]:
    lines = (HERE / "designs.txt").read_text().splitlines()
    rows = [line.partition("#")[0].split() for line in lines]
    return [Design(row[0], tuple(row[1:])) for row in rows if row]


def run(*command: str | Path, folder: Path | None = None) -> str:
    """Returns all that the command printed. Raises, with the end of that, if it fails."""
    __tracebackhide__ = True
    result = subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        timeout=HANG_LIMIT, check=False)
    if result.returncode != 0:
        raise RuntimeError(f"{command[0]} failed:\n{result.stdout[-1500:]}")
    return result.stdout


def synthesise(design: Design, family: str, folder: Path, first: str = "") -> dict[str, int]:
    """Leaves netlist.json in `folder`, and returns how many cells it has of each type."""
    script = f"{design.yosys_script()}; proc; {NO_LATCHES}; {first}; {FAMILIES[family]}"
    run("yosys", "-q", "-p", f"{script}; check -assert; write_json netlist.json", folder=folder)
    netlist = json.loads((folder / "netlist.json").read_text())
    return Counter(cell["type"] for cell in netlist["modules"][design.core]["cells"].values())
