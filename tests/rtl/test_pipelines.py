"""The cores in a pipeline, through axistreamsrc."""

from pathlib import Path

from cores import HERE, RTL, Design, sources_of
from pictures import FRAMES, PICTURES, Picture, checksums, launch


def simulated(rtl: Path, picture: Picture, properties: str = "") -> str:
    writes = ",".join(f"{offset:#x}={value:#x}" for offset, value in picture.registers().items())
    source = f"axistreamsrc rtl={rtl} registers={writes} stall=0.3 num-buffers={FRAMES}"
    return f"{source} {properties} ! {picture.caps()}"


def test_the_generator_gives_tpgsrcs_bytes(tmp_path: Path) -> None:
    picture = PICTURES["rgb"]
    launch(f"{simulated(RTL / 'axv_tpg.f', picture)} ! filesink location=logic", tmp_path)
    launch(f"{picture.tpgsrc()} ! filesink location=drawn", tmp_path)
    assert (tmp_path / "logic").read_bytes() == (tmp_path / "drawn").read_bytes() != b""


def test_the_monitor_gives_framechecks_checksums(tmp_path: Path) -> None:
    picture = PICTURES["yuv"]
    (tmp_path / "macros.sv").write_text(
        f"`define BITS {picture.bits}\n"
        f"`define TPG {Design('axv_tpg', picture.parameters).in_verilog()}\n"
        f"`define MONITOR {Design('axv_monitor', picture.monitor_parameters()).in_verilog()}\n"
        f"`define CRC_FILE \"{tmp_path / 'crcs'}\"\n")
    cores = sources_of("axv_all")
    listing = tmp_path / "tapped.f"
    listing.write_text("\n".join(map(str, ["macros.sv", *cores, HERE / "tapped_tpg.sv"])))

    # The monitor takes a few clocks over a frame, so the simulation must go on past it.
    properties = f"top=tapped_tpg pixels-per-clock=4 num-buffers={FRAMES + 1}"
    received = checksums(simulated(listing, picture, properties), tmp_path)[:FRAMES]
    assert (tmp_path / "crcs").read_text().split()[:FRAMES] == received
    assert received == checksums(picture.tpgsrc(), tmp_path)
