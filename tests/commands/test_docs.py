"""Runs the commands that the README and the docs print, and follows their links.

Commands that build, install or test are run by `tests/run fresh` and by the suites that they name.
"""

import os
import re
import shutil

import pytest

from captures import beats_of, ila_archive, random_frames
from command_line import axivideo
from gst_launch import BUILD_DIR, SOURCE_DIR, real_clip, run
from test_design_command import hdmi

PAGES = sorted(str(path.relative_to(SOURCE_DIR)) for path in [
    SOURCE_DIR / "README.md", SOURCE_DIR / "tests/kernel/README.md",
    *SOURCE_DIR.glob("docs/**/*.md")])
BLOCK = re.compile(r"^```(sh|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUN = ("gst-launch-1.0", "gst-inspect-1.0", "axivideo", "examples/qa/")
# The docs show these commands finding a fault, with the words that say so. All others succeed.
FAILURES = {
    "axivideo inspect hw_ila_data_1.ila": "eol-early",
    "axivideo inspect try.vcd": "eol-early",
    "inject=frame-dropped@10": "frame-dropped",
}


def commands_of(page):
    """Yields each command, with the lines that are shown as its output."""
    for kind, block in BLOCK.findall((SOURCE_DIR / page).read_text()):
        block = block.replace("\\\n", "")
        if kind == "sh":
            yield from ((line, []) for line in block.splitlines() if line and line[0] != "#")
        else:
            for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                command, *shown = entry.splitlines()
                yield command, shown


def without_hardware(command):
    """A test must leave the machine's devices and screen alone, and must end."""
    command = re.sub(r" (backend|device|connector)=\S+| --board \S+", "", command)
    elements = r"\b(tpgsrc|axistreamsrc|vdmasink|fullrastersink|axistreamfilter)(?![^!]* rtl=)"
    if command.startswith("gst-launch"):
        command = re.sub(elements + r"(?= |$)", r"\1 backend=emulation", command)
    command = command.replace("autovideosink", "fakesink")
    if "num-buffers" not in command:
        command = re.sub(r"\b(tpgsrc|videotestsrc|axistreamsrc)\b", r"\1 num-buffers=3", command)
    return command


@pytest.fixture(name="folder")
def folder_fixture(tmp_path):
    for name in ("examples", "fpga"):
        (tmp_path / name).symlink_to(SOURCE_DIR / name)
    # The docs take this for the reader's own. A line of its second frame is a beat short.
    beats = beats_of(random_frames(3, 8, 3))
    (tmp_path / "hw_ila_data_1.ila").write_bytes(ila_archive(beats[:35] + beats[36:]))
    hdmi().write(tmp_path / "base.hwh")
    yield tmp_path
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("page", [
    page for page in PAGES if any(command.startswith(RUN) for command, _ in commands_of(page))])
def test_the_commands_of_a_page_run(page, folder):
    axivideo("--version")
    env = os.environ | {"PATH": f"{BUILD_DIR / 'fpga/cli'}:{os.environ['PATH']}"}
    for command, shown in commands_of(page):
        if not command.startswith(RUN):
            continue
        if "clip.mp4" in command:
            (folder / "clip.mp4").write_bytes(real_clip().read_bytes()[:60_000])
        result = run("bash", "-c", without_hardware(command), cwd=folder, env=env)
        said = result.stdout + result.stderr
        cause = next((words for part, words in FAILURES.items() if part in command), None)
        assert result.returncode == (0 if cause is None else 1), f"{command}\n{said}"
        assert cause is None or cause in said, f"{command}\n{said}"
        # The devices that it lists are a board's.
        for line in shown if not command.startswith("axivideo devices") else []:
            for piece in line.split("…"):
                assert piece.strip() in said, f"{command}\n{said}"


@pytest.mark.parametrize("page", PAGES)
def test_a_page_names_only_scripts_and_suites_that_exist(page):
    usage = run(SOURCE_DIR / "tests/run", "--help").stdout
    for command, _ in commands_of(page):
        program, *words = command.partition(" #")[0].split()
        if program.startswith(("tests/", "scripts/", "examples/", ".ci/")):
            assert os.access(SOURCE_DIR / program, os.X_OK), command
        if program == "tests/run":
            assert all(f"\n  {suite} " in usage for suite in words), command


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_the_links_of_a_page_lead_somewhere(page):
    path = SOURCE_DIR / page
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", path.read_text(), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link
