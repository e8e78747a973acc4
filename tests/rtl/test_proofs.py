"""Proves the handshake rules by induction, and shows that each proof fails on planted bugs."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from cores import HERE, RTL, Design, run

PROVED = "Induction step proven: SUCCESS!"
# A trace from reset, and not merely an induction that does not close.
REFUTED = "model found for base case: FAIL!"


@dataclass(frozen=True)
class Proof:
    design: Design
    rules: str
    # Instances whose outputs may do anything at any clock, which covers every ratio of two clocks.
    free: tuple[str, ...] = ()


def handshake(clock: str, enable: str, resetn: str, channel: str, payload: str) -> str:
    return (
        f"handshake_rules #($bits({{{payload}}})) u_rules ({clock}, {enable}, {resetn}, "
        f"{channel}valid, {channel}ready, {{{payload}}});"
    )


BEAT = "m_axis_video_tdata, m_axis_video_tuser, m_axis_video_tlast"
PROOFS = {
    "tpg": Proof(
        Design("axv_tpg", ("HAS_INPUT=1",)),
        handshake("aclk", "aclken", "aresetn", "m_axis_video_t", BEAT),
        ("u_registers", "u_sequencer", "u_painter")),
    "video_in": Proof(
        Design("axv_video_in"),
        handshake("aclk", "aclken", "aresetn", "m_axis_video_t", f"{BEAT}, fid"),
        ("u_fifo", "u_line")),
    "video_out": Proof(
        Design("axv_video_out", ("FULL_RASTER=1", "PIXELS_PER_CLOCK=2")),
        handshake("vid_out_clk", "vid_ce", "!rst", "m_axis_video_t", BEAT),
        ("u_fifo", "u_raster", "u_lock")),
    "skid": Proof(Design("axv_skid"), "skid_rules u_rules (.*);"),
    "read_data": Proof(
        Design("axv_axil_port"),
        handshake("aclk", "1'b1", "aresetn", "s_axi_r", "s_axi_rdata, s_axi_rresp")),
    "write_response": Proof(
        Design("axv_axil_port"),
        handshake("aclk", "1'b1", "aresetn", "s_axi_b", "s_axi_bresp")),
}

# The proof, the module, and text of it with what replaces it.
BUGS = {
    "a software reset retracts a beat": (
        "tpg", "axv_tpg", ".resetn(aresetn),\n      .s_data({out", ".resetn(!reset), .s_data({out"),
    "a stalled beat changes": ("tpg", "axv_skid", "if (m_free) m_data <=", "m_data <="),
    "a beat outlives reset": ("tpg", "axv_skid", "m_valid <= 1'b0;", ""),
    "a video reset retracts a beat": (
        "video_in", "axv_video_in", ".resetn(aresetn)", ".resetn(aresetn && !r_halted)"),
    "the clock enable is ignored": ("video_in", "axv_video_in", ".clken(aclken)", ".clken(1'b1)"),
    "TREADY is ignored": (
        "video_out", "axv_video_out", ".m_ready(m_axis_video_tready)", ".m_ready(1'b1)"),
    "TVALID falls": ("video_out", "axv_skid", "if (m_free) m_valid <=", "m_valid <="),
    "a beat is lost": ("skid", "axv_skid", "s_ready <= m_free || !waiting", "s_ready <= 1'b1"),
    "a beat overtakes": ("skid", "axv_skid", "spare_valid ? spare : s_data", "s_data"),
    "read data changes": ("read_data", "axv_axil_port", "if (!s_axi_rvalid) s_axi_rdata",
                          "s_axi_rdata"),
    "BVALID is a pulse": ("write_response", "axv_axil_port",
                          " || (s_axi_bvalid && !s_axi_bready)", ""),
}


def replace_once(path: Path, old: str, new: str) -> None:
    text = path.read_text()
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))


def prove(proof: Proof, copy: Path) -> str:
    top = proof.design.core
    replace_once(copy / f"{top}.sv", "endmodule", f"{proof.rules}\nendmodule")
    steps = [
        f'read_verilog -sv -formal "{HERE / "rules.sv"}"',
        proof.design.yosys_script(copy),
        "proc",
        *(f"cutpoint {top}/{name}" for name in proof.free),
        f"hierarchy -top {top}; flatten; delete -output; opt_clean",
        "select -assert-min 3 t:$assert",
        "sat -tempinduct -prove-asserts -set-assumes -maxsteps 12",
    ]
    return run("yosys", "-p", "; ".join(steps))


@pytest.fixture(name="copy")
def copy_of_the_sources(tmp_path: Path) -> Path:
    return Path(shutil.copytree(RTL, tmp_path / "rtl"))


@pytest.mark.parametrize("name", PROOFS)
def test_the_rules_hold(name: str, copy: Path) -> None:
    assert PROVED in prove(PROOFS[name], copy)


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_breaks_them(bug: str, copy: Path) -> None:
    name, module, old, new = BUGS[bug]
    replace_once(copy / f"{module}.sv", old, new)
    assert REFUTED in prove(PROOFS[name], copy)
