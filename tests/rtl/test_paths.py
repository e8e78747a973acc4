"""What simulation cannot show: which registers and ports are joined by logic alone."""

import json
from collections import defaultdict
from pathlib import Path

import pytest

from cores import Design, run

BRIDGES = [
    Design("axv_video_in"),
    Design("axv_video_out", ("WAIT_FOR_STREAM=1",)),
    Design("axv_video_out", ("FULL_RASTER=1",)),
]


class Netlist:
    """Flat, as sets of wire bits. Nothing passes through a register or a RAM's words."""

    def __init__(self, design: Design, folder: Path) -> None:
        steps = "proc; flatten; opt_clean; write_json netlist.json"
        run("yosys", "-q", "-p", f"{design.yosys_script()}; {steps}", folder=folder)
        module = json.loads((folder / "netlist.json").read_text())["modules"][design.core]
        self.nets = {name: set(net["bits"]) for name, net in module["netnames"].items()}
        self.inputs, self.outputs = (
            {name for name, port in module["ports"].items() if port["direction"] == direction}
            for direction in ("input", "output"))
        self.clocked = []
        self.feeds = defaultdict(set)
        for cell in module["cells"].values():
            pins = cell["connections"]
            bits = {"input": set(), "output": set()}
            for pin in pins:
                bits[cell["port_directions"][pin]] |= {b for b in pins[pin] if isinstance(b, int)}
            if pins.get("CLK", ["x"]) != ["x"]:
                self.clocked.append((pins["CLK"][0], bits["input"], bits["output"]))
            else:
                for bit in bits["input"]:
                    self.feeds[bit] |= bits["output"]

    def reach(self, bits: set) -> set:
        reached, edge = set(), bits
        while edge:
            reached |= edge
            edge = set().union(*(self.feeds[bit] for bit in edge)) - reached
        return reached


@pytest.mark.parametrize(
    "design", [Design("axv_tpg", ("HAS_INPUT=1",)), *BRIDGES, Design("axv_monitor")], ids=str)
def test_no_input_reaches_an_output(design: Design, tmp_path: Path) -> None:
    netlist = Netlist(design, tmp_path)
    inputs = set().union(*(netlist.nets[name] for name in netlist.inputs))
    reached = netlist.reach(inputs)
    assert reached > inputs
    assert [name for name in netlist.outputs if netlist.nets[name] & reached] == []


@pytest.mark.parametrize("design", BRIDGES, ids=str)
def test_clocks_meet_only_in_synchronisers(design: Design, tmp_path: Path) -> None:
    netlist = Netlist(design, tmp_path)
    meta = set().union(*(bits for name, bits in netlist.nets.items() if name.endswith(".meta")))
    clocks = {clock for clock, _, _ in netlist.clocked}
    assert len(clocks) == 2
    for source in clocks:
        launched = set().union(*(q for clock, _, q in netlist.clocked if clock == source))
        reached = netlist.reach(launched)
        ends = [(d - clocks, q) for clock, d, q in netlist.clocked
                if clock != source and d & reached]
        assert ends
        for d, q in ends:
            # Logic before a synchroniser could glitch.
            assert q and q <= meta and d <= launched

    for name in netlist.inputs:
        reached = netlist.reach(netlist.nets[name])
        assert len({clock for clock, d, _ in netlist.clocked if d & reached}) <= 1, name
