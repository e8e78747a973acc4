#!/usr/bin/env python3
"""Checks that includes run one way, as docs/architecture.md draws them."""

import re
import sys
from pathlib import Path
from typing import Iterator

# Lowest first. A folder may include itself and those before it.
LAYERS = (
    "fpga/base/", "fpga/video/", "fpga/stream/", "fpga/pattern/", "fpga/cores/", "fpga/check/",
    "fpga/trace/", "fpga/backend/", "fpga/cli/", "gst/", "plugins/",
)
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])([^>"]+)', re.MULTILINE)
GSTREAMER = re.compile(r"gst/|glib|gio/|gmodule|gobject")


def layer_of(path: str) -> int | None:
    return next((index for index, layer in enumerate(LAYERS) if path.startswith(layer)), None)


def objection(path: str, bracket: str, header: str) -> str | None:
    if bracket == "<":
        in_core = path.startswith("fpga/") and GSTREAMER.match(header)
        return "the core stays free of GStreamer and GLib" if in_core else None
    own, other = layer_of(path), layer_of(header)
    if own is None:
        return "its folder is in no layer"
    if other is None:
        # A header that the build generates, or that a simulation's harness finds beside it.
        return "that is in no layer" if "/" in header else None
    if other > own or (header.startswith("fpga/cli/") and own != other):
        return f"{LAYERS[own]} may not use {LAYERS[other]}"
    return None


def findings(root: Path) -> Iterator[str]:
    for folder in ("fpga", "gst", "plugins"):
        for source in sorted((root / folder).rglob("*")):
            if source.suffix not in (".cpp", ".h"):
                continue
            path = source.relative_to(root).as_posix()
            for bracket, header in INCLUDE.findall(source.read_text()):
                if reason := objection(path, bracket, header):
                    yield f"{path} includes {header}: {reason}"


def main() -> int:
    found = list(findings(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent))
    print(*found, f"include order: {len(found)} findings", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
