#!/usr/bin/env python3
"""Checks that includes run one way, as docs/architecture.md draws them, and that shared code names
no core and reads no more of the properties than an opener must, and that no two types share a
name."""

import re
import sys
from pathlib import Path
from typing import Iterator

# Lowest first. A folder may include itself and those before it, but not its equals in one tuple.
CORE = "fpga/cores/*/"
LAYERS: tuple[tuple[str, ...], ...] = (
    ("fpga/base/",), ("fpga/video/",), ("fpga/stream/",), ("fpga/pattern/",),
    ("fpga/cores/kit/",), (CORE,), ("fpga/cores/",),
    ("fpga/check/",), ("fpga/files/",), ("fpga/script/",), ("fpga/design/",), ("fpga/frames/",),
    ("fpga/transport/",), ("fpga/inspect/",), ("fpga/backend/chain/",),
    ("fpga/backend/emulation/", "fpga/backend/uio/", "fpga/backend/v4l2/", "fpga/backend/kms/",
     "fpga/backend/rtl/"),
    ("fpga/backend/",),
    ("fpga/cli/", "gst/object/"), ("gst/caps/",), ("gst/buffers/",), ("gst/reports/",),
    ("gst/elements/",), ("gst/filter/",), ("plugins/",),
)
RANK = {folder: rank for rank, equals in enumerate(LAYERS) for folder in equals}

# What may use a core from outside its folder.
KNOWS_CORES = re.compile(
    # It speaks to Linux's drivers of those cores.
    r"fpga/backend/v4l2/"
    # The command's calculators.
    r"|fpga/cli/(bandwidth|timing|timing_report|vdma_fit)\."
    # What the emulation does without a board.
    r"|fpga/backend/emulation/(made_up_chains|genlocked_sink)\.|fpga/transport/raster_"
)
# Words such as "wire" and "dvi2rgb" are parts of signals' names there.
NAMES_SIGNALS = re.compile(r"fpga/(stream/wires|files/waveform)/")
# The openers, and what turns the properties into small values for them.
KNOWS_SETTINGS = re.compile(
    r"fpga/backend/[^/]+$|fpga/backend/(\w+)/\1\.|fpga/.*_options\.|gst/|plugins/"
)
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])([^>"]+)', re.MULTILINE)
GSTREAMER = re.compile(r"gst/|glib|gio/|gmodule|gobject")
TYPE = re.compile(r"(?:struct|class|enum class|enum) (\w+)(?: final)?(?: :| \{|$)")
CORE_FOLDER = re.compile(r"fpga/cores/(?!kit/)(\w+)/")


def folder_of(path: str) -> str | None:
    if CORE_FOLDER.match(path):
        return CORE
    folders = [folder for folder in RANK if path.startswith(folder)]
    return max(folders, key=len) if folders else None


def objection(path: str, bracket: str, header: str) -> str | None:
    if bracket == "<":
        in_core = path.startswith("fpga/") and GSTREAMER.match(header)
        return "the core stays free of GStreamer and GLib" if in_core else None
    own, other = folder_of(path), folder_of(header)
    if own is None:
        return "its folder is in no layer"
    if other is None:
        # A header that the build generates, or that a simulation's harness finds beside it.
        return "that is in no layer" if "/" in header else None
    if own != other and (RANK[other] >= RANK[own] or other == "fpga/cli/"):
        return f"{own} may not use {other}"
    if (core := CORE_FOLDER.match(header)) and not path.startswith(core[0]):
        return None if KNOWS_CORES.match(path) else f"only its own folder knows {core[1]}"
    if header == "fpga/frames/settings.h" and not KNOWS_SETTINGS.match(path):
        return "nothing below an opener takes all the properties"
    return None


def names_of_cores(root: Path) -> re.Pattern[str]:
    """Each core's namespace, and its kind as a board file spells it."""
    catalogue = (root / "fpga/cores/catalogue.def").read_text()
    folders = re.findall(r"^AXV_CORE\((\w+)\)", catalogue, re.MULTILINE)
    kinds = [folder.replace("_", "-") for folder in folders]
    return re.compile(rf'\b(?:{"|".join(folders)})::|"(?:{"|".join(kinds)})[."]')


def types_in(text: str) -> Iterator[str]:
    """The full names of the types that other units can see."""
    namespaces: list[str] = []
    for line in text.splitlines():
        if opening := re.match(r"namespace ?([\w:]*) \{$", line):
            namespaces.append(opening[1])
        elif line.startswith("} // namespace"):
            namespaces.pop()
        elif (defined := TYPE.match(line)) and all(namespaces):
            yield "::".join([*namespaces, defined[1]])


def findings(root: Path) -> Iterator[str]:
    cores = names_of_cores(root)
    homes: dict[str, str] = {}
    for folder in ("fpga", "gst", "plugins"):
        for source in sorted((root / folder).rglob("*")):
            if source.suffix not in (".cpp", ".h"):
                continue
            path, text = source.relative_to(root).as_posix(), source.read_text()
            for bracket, header in INCLUDE.findall(text):
                if reason := objection(path, bracket, header):
                    yield f"{path} includes {header}: {reason}"
            # The linker would give both the constructor of one, without a word.
            for name in types_in(text):
                if homes.setdefault(name, path) != path:
                    yield f"{path} defines {name}, as {homes[name]} does"
            if not any(each.match(path) for each in (CORE_FOLDER, KNOWS_CORES, NAMES_SIGNALS)):
                yield from (f"{path} names a core: {name}" for name in cores.findall(text))


def main() -> int:
    found = list(findings(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent))
    print(*found, f"include order: {len(found)} findings", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
