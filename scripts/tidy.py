#!/usr/bin/env python3
"""Runs clang-tidy on each source of a finished build, on every core.

A clean result is remembered by the content of the source, the project's headers that it includes,
the settings and the version of clang-tidy, so that only what changed is looked at again.
"""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CLEAN = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "axivideo" / "tidy"
COMMAND = ["clang-tidy", "-p", str(BUILD), "--quiet", "--extra-arg=-Wno-unknown-warning-option"]


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def project_inputs() -> dict[str, list[str]]:
    """The files of ours that went into each object, from Ninja's record of the build."""
    inputs: dict[str, list[str]] = {}
    for record in output_of("ninja", "-C", str(BUILD), "-t", "deps").split("\n\n"):
        heading, *paths = [line.strip() for line in record.strip().splitlines()] or [""]
        inputs[heading.partition(":")[0]] = [path for path in paths if path.startswith("../")]
    return inputs


def check(source: Path, key: str) -> bool:
    if (CLEAN / key).exists():
        return True
    result = subprocess.run([*COMMAND, str(source)], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    (CLEAN / key).touch()
    return True


def main() -> int:
    CLEAN.mkdir(parents=True, exist_ok=True)
    settings = output_of("clang-tidy", "--version") + (ROOT / ".clang-tidy").read_text()
    inputs = project_inputs()
    keys: dict[Path, str] = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        if not inputs.get(entry["output"]):
            sys.exit(f"tidy: {entry['file']} has not been built")
        digest = hashlib.sha256(settings.encode())
        for path in sorted(set(inputs[entry["output"]])):
            digest.update(path.encode() + (BUILD / path).read_bytes())
        keys[(BUILD / entry["file"]).resolve()] = digest.hexdigest()

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(check, keys, keys.values())).count(False)
    print(f"clang-tidy: {len(keys)} files, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
