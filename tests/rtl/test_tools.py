"""Icarus and Yosys accept the cores, and read them as Verilator does."""

import re
from pathlib import Path

import pytest

from cores import CORES, HERE, NO_LATCHES, RTL, Design, designs, run, sources_of, synthesise
from pictures import HEIGHT, PICTURES, WIDTH, checksums

# 7-series latches, and cells that were left unmapped. A Cyclone V latch would be one of those.
UNWANTED = r"LD[CP]+E|\$.*"


def test_every_source_is_in_a_list() -> None:
    assert {path for core in CORES for path in sources_of(core)} == set(RTL.glob("*.sv"))
    assert sorted(sources_of("axv_all")) == sorted(RTL.glob("*.sv"))


@pytest.mark.parametrize("design", designs(), ids=str)
def test_icarus_and_yosys_elaborate_it_without_a_warning(design: Design, tmp_path: Path) -> None:
    settings = [f"-P{design.core}.{text}" for text in design.settings]
    icarus = ["iverilog", "-g2012", "-Wall", "-o", str(tmp_path / "out"), *settings]
    assert run(*icarus, "-f", f"{design.core}.f", folder=RTL) == ""
    assert run("yosys", "-q", "-p", f"{design.yosys_script()}; proc; {NO_LATCHES}") == ""


@pytest.mark.parametrize("design", [
    Design("axv_tpg", ("PIXELS_PER_CLOCK=3",)),
    Design("axv_video_in", ("FIFO_DEPTH=100",)),
    Design("axv_video_out", ("VIDEO_FORMAT=3",)),
    Design("axv_monitor", ("PIXELS_PER_CLOCK=3",)),
    Design("axv_monitor", ("ACTIVE_COLS=8192",)),
    Design("axv_monitor", ("ACTIVE_ROWS=0",)),
], ids=str)
def test_a_bad_parameter_is_named(design: Design, tmp_path: Path) -> None:
    setting = design.settings[0]
    run("iverilog", "-g2012", "-o", tmp_path / "out", f"-P{design.core}.{setting}",
        *sources_of(design.core))
    for command in ("vvp", str(tmp_path / "out")), ("yosys", "-q", "-p", design.yosys_script()):
        with pytest.raises(RuntimeError, match=f"{design.core}: {setting.split('=')[0]} must be"):
            run(*command)


@pytest.mark.parametrize("family", ["xc7", "cyclonev"])
@pytest.mark.parametrize("core", CORES)
def test_it_synthesises_without_latches(core: str, family: str, tmp_path: Path) -> None:
    cells = synthesise(Design(core), family, tmp_path)
    assert [name for name in cells if re.fullmatch(UNWANTED, name)] == []
    if core.startswith("axv_video"):
        assert any(re.search("RAMB|M10K|MLAB", name) for name in cells)


@pytest.mark.parametrize("reader", ["icarus", "yosys"])
@pytest.mark.parametrize("name", PICTURES)
def test_the_chain_of_cores_gives_tpgsrcs_checksums(name: str, reader: str, tmp_path: Path) -> None:
    """In four states, so whatever lacks a reset shows as X."""
    picture = PICTURES[name]
    sources: set[Path] = set()
    macros = []
    for design in (
        Design("axv_tpg", picture.parameters),
        Design("axv_video_out", (*picture.parameters, "FIFO_DEPTH=128", "WAIT_FOR_STREAM=1")),
        Design("axv_video_in", (f"DATA_WIDTH={picture.bits}", "FIFO_DEPTH=32")),
        Design("axv_monitor", picture.monitor_parameters()),
    ):
        settings = design.in_verilog()
        if reader == "yosys":
            netlist = f"{design.core}.v"
            steps = f"proc; flatten; opt -fast -keepdc; write_verilog -noattr {netlist}"
            run("yosys", "-q", "-p", f"{design.yosys_script()}; {steps}", folder=tmp_path)
            sources.add(tmp_path / netlist)
            settings = " "
        else:
            sources.update(sources_of(design.core))
        macros.append(f"-D{design.core[4:].upper()}={settings}")

    writes = picture.registers()
    (tmp_path / "registers.hex").write_text("".join(f"{at:x} {writes[at]:x}\n" for at in writes))
    sizes = {"BITS": picture.bits, "WRITES": len(writes), "WIDTH": WIDTH, "HEIGHT": HEIGHT}
    run("iverilog", "-g2012", "-s", "chain", *macros, *(f"-Pchain.{k}={sizes[k]}" for k in sizes),
        HERE / "chain.sv", *sorted(sources), folder=tmp_path)
    printed = re.findall(r"crc (\w+)", run("vvp", "a.out", folder=tmp_path))
    assert printed == checksums(picture.tpgsrc(), tmp_path)
