#!/usr/bin/env python3
"""Counts the test cases of a Meson run, and prints `N passed, N failed, N skipped`.

Meson counts programs. The cases are in the JUnit file that each program was told to write.
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Iterator
from xml.etree import ElementTree


def report_of(name: str, command: list[str], build: Path) -> Path:
    for argument, following in zip(command, command[1:] + [""]):
        if argument == "--junitxml":
            return build / following
    # Meson has GoogleTest write here, without logging that. The test's own name follows its suite.
    return build / (re.split(r"[ :]", name)[-1] + ".xml")


def cases_in(report: Path) -> Iterator[tuple[str, str]]:
    """Yields the outcome and a description of each case."""
    try:
        tree = ElementTree.parse(report)
    except ElementTree.ParseError:
        return  # Its program died while writing it.
    for case in tree.iter("testcase"):
        name = f"{case.get('classname')}.{case.get('name')}"
        skip = case.find("skipped")
        if case.find("failure") is not None or case.find("error") is not None:
            yield "failed", name
        elif skip is not None:
            yield "skipped", f"{name}: {' '.join(skip.get('message', '').split())}"
        else:
            yield ("skipped" if case.get("status") == "notrun" else "passed"), name


def outcomes(log: Path) -> Iterator[tuple[str, str]]:
    for line in log.read_text().splitlines():
        program = json.loads(line)
        report = report_of(program["name"], program["command"], log.parent.parent)
        # A program that crashed leaves the report of an earlier run.
        fresh = report.exists() and report.stat().st_mtime >= program["starttime"] - 1
        cases = list(cases_in(report)) if fresh else []
        yield from cases
        for retry in re.findall(r"^retried: (.*)", program.get("stdout", ""), re.MULTILINE):
            yield "retried", retry
        if program["result"] == "SKIP":
            yield "skipped", program["name"]
        elif program["result"] != "OK" and all(outcome != "failed" for outcome, _ in cases):
            yield "failed", f"{program['name']} ({program['result']})"
        elif not cases:
            yield "failed", f"{program['name']} ran no test"


def main() -> int:
    counts: Counter[str] = Counter()
    for outcome, description in outcomes(Path(sys.argv[1])):
        counts[outcome] += 1
        if outcome != "passed":
            print(f"{outcome}: {description}")
    print(f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped")
    return 0 if counts["passed"] > 0 and counts["failed"] == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
