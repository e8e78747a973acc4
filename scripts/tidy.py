#!/usr/bin/env python3
"""Runs clang-tidy on each source of a finished build, on every core.

Usage: scripts/tidy.py [FILE or FOLDER]...

Most of clang-tidy's time goes on system headers, so sources are checked in batches that include
them once. A batch in which private names clash is tried again in smaller ones.

A clean result is remembered by the content of the source's unit, the project's headers that it has,
the settings and the version of clang-tidy, so that only what changed is looked at again.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CLEAN = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "axivideo" / "tidy"
BATCH_SIZES = (24, 6, 1)
# Meson's folders for each target, which hold nothing that is included.
TARGET_FOLDER = re.compile(r"-I.*\.p$")


@dataclass(frozen=True)
class Source:
    path: str  # From the build folder.
    flags: tuple[str, ...]
    key: str
    unit: str | None  # The one that Meson has joined it into, whose sources are known not to clash.


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def project_inputs() -> dict[str, list[str]]:
    """The files of ours that went into each object, from Ninja's record of the build."""
    inputs: dict[str, list[str]] = {}
    for record in output_of("ninja", "-C", str(BUILD), "-t", "deps").split("\n\n"):
        heading, *paths = [line.strip() for line in record.strip().splitlines()] or [""]
        ours = (os.path.relpath(path, BUILD) if path.startswith(f"{ROOT}/") else path
                for path in paths)
        inputs[heading.partition(":")[0]] = [path for path in ours if path.startswith("../")]
    return inputs


def sources_in(unit: str) -> list[str]:
    """A source itself, or those that Meson has joined into it."""
    if "-unity" not in unit:
        return [unit]
    members = re.findall(r"^#include<(.*)>", (BUILD / unit).read_text(), re.MULTILINE)
    return [os.path.relpath(BUILD / member, BUILD) for member in members]


def built_sources(paths: list[str]) -> list[Source]:
    wanted = tuple(f"../{path}" for path in paths or [""])
    settings = output_of("clang-tidy", "--version") + (ROOT / ".clang-tidy").read_text()
    inputs = project_inputs()
    sources: dict[str, Source] = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        members = [path for path in sources_in(entry["file"])
                   if path.startswith(wanted) and path.endswith(".cpp")]
        if not members:
            continue
        if not inputs.get(entry["output"]):
            sys.exit(f"tidy: {entry['file']} has not been built")
        digest = hashlib.sha256(settings.encode())
        for path in sorted(set(inputs[entry["output"]])):
            digest.update(path.encode() + (BUILD / path).read_bytes())
        flags = tuple(
            word
            for word in shlex.split(entry["command"])
            if word.startswith(("-I", "-D", "-isystem", "-std=")) and not TARGET_FOLDER.match(word)
        )
        unit = entry["file"] if members != [entry["file"]] else None
        for path in members:
            sources[path] = Source(path, flags, f"{digest.hexdigest()}-{Path(path).stem}", unit)
    return list(sources.values())


def run_tidy(batch: list[Source]) -> subprocess.CompletedProcess[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=BUILD) as joined:
        joined.writelines(f'#include "{source.path}" // NOLINT\n' for source in batch)
        joined.flush()
        main_file = joined.name if len(batch) > 1 else batch[0].path
        command = ["clang-tidy", "--quiet", main_file, "--", "-w", "-ferror-limit=0"]
        return subprocess.run(
            [*command, *batch[0].flags], cwd=BUILD, capture_output=True, text=True
        )


def check(batch: list[Source]) -> tuple[list[Source], str]:
    """Returns the sources that must be tried in a smaller batch, or else the findings."""
    result = run_tidy(batch)
    if len(batch) > 1 and (result.returncode < 0 or "[clang-diagnostic-error]" in result.stdout):
        return batch, ""
    if result.returncode != 0:
        return [], result.stdout or result.stderr
    for source in batch:
        (CLEAN / source.key).touch()
    return [], ""


def sees_into_batches() -> bool:
    """In a batch every source is a header to clang-tidy, which a wrong filter would hide."""
    canary = Source("../tests/lint/finding.cpp", (), "", None)
    return "readability-identifier-naming" in run_tidy([canary, canary]).stdout


def batches_of(sources: list[Source], size: int) -> list[list[Source]]:
    groups: dict[object, list[Source]] = defaultdict(list)
    for source in sources:
        # Highway's sources include themselves, once for each target.
        alone = "HWY_TARGET_INCLUDE" in (BUILD / source.path).read_text()
        groups[source if alone else source.unit or source.flags].append(source)
    batches: list[list[Source]] = []
    for group in groups.values():
        # Neighbours are the likeliest to share names, so they are dealt out in turn.
        count = 1 if group[0].unit and size == BATCH_SIZES[0] else -(-len(group) // size)
        batches += [group[first::count] for first in range(count)]
    return batches


def main() -> int:
    CLEAN.mkdir(parents=True, exist_ok=True)
    sources = built_sources(sys.argv[1:])
    if not sees_into_batches():
        sys.exit("tidy: clang-tidy misses the finding in tests/lint/finding.cpp")
    waiting = [source for source in sources if not (CLEAN / source.key).exists()]
    failures = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for size in BATCH_SIZES:
            batches, waiting = batches_of(waiting, size), []
            for clashing, findings in pool.map(check, batches):
                waiting += clashing
                failures += bool(findings)
                print(findings, end="", flush=True)
    print(f"clang-tidy: {len(sources)} files, {failures} batches with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
