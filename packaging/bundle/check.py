#!/usr/bin/env python3
"""Checks that the programs in a folder need no more than given versions of glibc, GLib and
GStreamer, and that the plugin shows nothing but its entry points."""

import argparse
import os
import re
import struct
import subprocess
import sys
from pathlib import Path
from typing import Iterator, NamedTuple

Version = tuple[int, ...]

GLIBC = re.compile(r"(libc|libm|ld-linux[-\w]*)\.so\.\d+")
PLUGIN = "libgstaxivideo.so"


def version_of(text: str) -> Version:
    """2.72 is 2.72.0. What Debian adds after the numbers is left out."""
    numbers = re.findall(r"\d+", re.split(r"[-~+]", text)[0])
    return tuple(int(number) for number in (numbers + ["0", "0"])[:3])


class Symbol(NamedTuple):
    name: str
    version: str
    address: int
    is_defined: bool
    binding: str


class Elf:
    def __init__(self, path: Path) -> None:
        self.path = path

    def rows(self, option: str, pattern: str) -> list[tuple[str, ...]]:
        text = subprocess.run(["readelf", "--wide", option, self.path], check=True, text=True,
                              stdout=subprocess.PIPE, env=os.environ | {"LC_ALL": "C"}).stdout
        return [match.groups("") for match in re.finditer(pattern, text, re.MULTILINE)]

    def symbols(self, option: str) -> list[Symbol]:
        row = r"^ *\d+: (\w+) +\w+ \w+ +(\w+) +\w+(?: \[.*\])? +(\w+) ([^@\s]+)(?:@+(\S+))?"
        return [Symbol(name, version, int(address, 16), section != "UND", binding)
                for address, binding, section, name, version in self.rows(option, row)]

    def bytes_at(self, address: int, count: int) -> bytes:
        for row in self.rows("--segments", r"^ *LOAD +(\w+) (\w+) \w+ (\w+)"):
            offset, start, size = (int(number, 16) for number in row)
            if start <= address < start + size:
                return self.path.read_bytes()[offset + address - start:][:count]
        return bytes(count)


class Platform:
    """What the oldest system has. Debian's `symbols` files say in which release each came."""

    def __init__(self, control: Path, glibc: str, glib: str, gstreamer: str) -> None:
        self.glibc = glibc
        self.gstreamer = gstreamer
        self.libraries: set[str] = set()
        self.symbols: set[str] = set()
        for package, oldest in [("libglib2.0-0", glib), ("libgstreamer1.0-0", gstreamer),
                                ("libgstreamer-plugins-base1.0-0", gstreamer)]:
            text = (control / package / "symbols").read_text()
            self.libraries.update(re.findall(r"^(lib\S+) ", text, re.MULTILINE))
            self.symbols.update(
                name for name, since in re.findall(r"^ (\w+)@Base (\S+)", text, re.MULTILINE)
                if version_of(since) <= version_of(oldest))

    def has_version(self, name: str) -> bool:
        number = re.fullmatch(r"GLIBC_([\d.]+)", name)
        return number is not None and version_of(number[1]) <= version_of(self.glibc)


def unmet_needs(elf: Elf, platform: Platform) -> Iterator[str]:
    for tag, name in elf.rows("--dynamic", r"\((NEEDED|RPATH|RUNPATH)\).*\[(.*)\]"):
        if tag != "NEEDED":
            yield f"has the run path '{name}'"
        elif not GLIBC.fullmatch(name) and name not in platform.libraries:
            yield f"needs the library {name}"
    imports = [symbol for symbol in elf.symbols("--dyn-syms") if not symbol.is_defined]
    for (version,) in elf.rows("--version-info", r"Name: (\S+) +Flags:"):
        if not platform.has_version(version):
            users = ", ".join(symbol.name for symbol in imports if symbol.version == version)
            yield f"needs {version}, which glibc {platform.glibc} lacks, for: {users}"
    for symbol in imports:
        if not symbol.version and symbol.binding != "WEAK" and symbol.name not in platform.symbols:
            yield f"needs {symbol.name}, which the oldest GLib and GStreamer lack"


def plugin_faults(elf: Elf, platform: Platform) -> Iterator[str]:
    for symbol in elf.symbols("--dyn-syms"):
        is_exported = symbol.is_defined and symbol.binding != "LOCAL"
        if is_exported and not symbol.name.startswith("gst_plugin_axivideo_"):
            yield f"exports {symbol.name}"
    # A GstPluginDesc starts with the version that it was built for. An older one refuses it.
    stated = [struct.unpack("<2i", elf.bytes_at(symbol.address, 8))
              for symbol in elf.symbols("--syms") if symbol.name.endswith("gst_plugin_desc")]
    if stated != [version_of(platform.gstreamer)[:2]]:
        yield f"does not say that it is for GStreamer {platform.gstreamer}"


def is_elf(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(b"\x7fELF")


def problems(folder: Path, platform: Platform) -> Iterator[str]:
    programs = sorted(filter(is_elf, folder.rglob("*")))
    if all(path.name != PLUGIN for path in programs):
        yield f"{folder} has no {PLUGIN}"
    for path in programs:
        found = list(unmet_needs(Elf(path), platform))
        if path.name == PLUGIN:
            found += plugin_faults(Elf(path), platform)
        yield from (f"{path.relative_to(folder)} {problem}" for problem in found)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for library in ("glibc", "glib", "gstreamer"):
        parser.add_argument(f"--{library}", required=True, metavar="VERSION")
    parser.add_argument("--control", required=True, type=Path,
                        help="has a folder of control files for each Debian package")
    parser.add_argument("folder", type=Path, help="has the programs, not yet stripped")
    given = parser.parse_args()
    platform = Platform(given.control, given.glibc, given.glib, given.gstreamer)
    found = list(problems(given.folder, platform))
    for problem in found:
        print(f"bundle: {problem}", file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
