#!/usr/bin/env python3
"""Runs `verilator --lint-only -Wall` on every build in designs.txt, and fails on any warning."""

import subprocess
import sys

from cores import RTL, designs


def main() -> int:
    failed = [
        str(design)
        for design in designs()
        if subprocess.call(
            ["verilator", "--lint-only", "-Wall", "-F", str(RTL / f"{design.core}.f")]
            + [f"-G{text}" for text in design.settings]
        )
    ]
    print(f"verilator: {len(designs())} builds, {len(failed)} with warnings", *failed, sep="\n")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
