"""Hand-offs that Vivado really wrote, against the answers that lie beside them."""

import json

import pytest

from board_runs import (BARS, bars_of, captured, design_report, displayed, emulated, filtered,
                        noise, output_of_line, preferred_format, refusal, source_of)
from handoffs import real_design

ANSWERED = ["zybo-hdmi-out", "zyboz7-linux", "pynq-z2-base", "zcu104-base", "pynq-resizer",
            "edge-pynq", "zyboz7-hdmi", "xup-ov5640", "ensc452", "zynqmp-isp", "kv260-ais",
            "ps-sobel-hdmi"]


def answers_for(name):
    return json.loads(real_design("expected.json").read_text())[name]


def hex_range(text):
    return [int(end, 16) for end in text.split("-")]


def interrupt_of(answer):
    if answer is None:
        return None
    if " -> " not in answer["route"]:
        return {"controller": None, "number": answer["device_tree_spi"]}
    controller, number = answer["route"].split("]")[0].split("[")
    return {"controller": controller, "number": int(number)}


def keys_in(answer, **keys):
    """The answer's facts, under the names that they have in a board file."""
    return {key.replace("_", "-"): answer[fact] for key, fact in keys.items() if fact in answer}


@pytest.mark.parametrize("name", ANSWERED)
def test_dmas_addresses_and_interrupts(name):
    answers = answers_for(name)
    cores = {core["name"]: core for core in design_report(real_design(answers["file"]))["cores"]}
    for each in answers["dmas"] + answers["timing_clocks_gpio"]:
        core = cores[each["instance"]]
        assert (core["vlnv"], core["address"]) == (each["vlnv"],
                                                   each["base"] and int(each["base"], 16))
    assert {name for name, core in cores.items() if "dma" in core} == {
        dma["instance"] for dma in answers["dmas"]}
    for dma in answers["dmas"]:
        core = cores[dma["instance"]]
        sides = {side: dma[side] for side in ["read", "write"]
                 if dma.get(side) and dma[side]["connected"]}
        assert core["keys"].items() >= keys_in(dma, stores="stores").items()
        if "formats" in dma:
            sides = {side: dma for side in core["dma"]}
        assert core["dma"].keys() == sides.keys()
        for side, answer in sides.items():
            channel = core["dma"][side]
            assert channel["interrupt"] == interrupt_of(answer["interrupt"])
            assert channel["reaches"] == [hex_range(each) for each in dma["reaches"]]
            if name == "ensc452":  # Its stream's clock comes from a module of the user's.
                del answer["clock_hz"]
            assert core["keys"].get(side, core["keys"]).items() >= keys_in(
                answer, tdata_width="tdata_width", realignment="realignment", genlock="genlock",
                frame_sync="frame_sync", clock_hz="clock_hz", pixels_per_clock="pixels_per_clock",
                memory_width="memory_width").items()


# The answers follow a switch's sixth branch, where we take its bypass, and stop at a container.
OTHER_WAYS = {("xup-ov5640", "filter"), ("ps-sobel-hdmi", "pass-through")}


@pytest.mark.parametrize("name", ANSWERED)
def test_chains(name):
    answers = answers_for(name)
    report = design_report(real_design(answers["file"]))
    addresses = {core["name"]: core["address"] for core in report["cores"]}
    chains = [path["chain"] for path in report["paths"]]
    assert len(chains) == len(answers["paths"])
    for path in answers["paths"]:
        chain = [hop["instance"] for hop in path["chain"]]
        if (name, path["kind"]) in OTHER_WAYS:
            assert chain[:2] + chain[-3:] in [own[:2] + own[-3:] for own in chains]
        else:
            assert chain in chains
        for hop in path["chain"]:
            if hop["vlnv"]:
                assert addresses[hop["instance"]] == (hop["base"] and int(hop["base"], 16))


@pytest.mark.parametrize("name, core, in_memory", [
    ("zyboz7-hdmi.xsa", "axi_vdma_0", "BGR"), ("zyboz7-linux.hdf", "axi_vdma_0", "BGR"),
    ("pynq-z2-base.hwh", "video_axi_vdma", "BGR"), ("xup-ov5640.hwh", "axi_vdma_0", None),
    ("zyboz7-pcam.xsa", "axi_vdma_0", None), ("taylor-sobel.hdf", "axi_vdma_0", None),
    ("ensc452.xsa", "axi_vdma_0", None)])
def test_a_capture_has_the_bars(tmp_path, name, core, in_memory):
    board = real_design(name)
    assert bars_of(captured(tmp_path, board, f"core={core}")) == BARS
    if in_memory:
        assert preferred_format(board, f"core={core}") == in_memory


@pytest.mark.parametrize("name, size", [
    ("zybo-hdmi-out.hdf", (640, 480)), ("zyboz7-hdmi.xsa", (640, 480)),
    ("zyboz7-linux.hdf", (640, 480)), ("pynq-z2-base.hwh", (640, 480)),
    ("taylor-sobel.hdf", (640, 480)), ("xup-ov5640.hwh", (1280, 720)),
    ("kv260-ais.hwh", (1920, 1080))])
def test_a_display_has_the_picture(tmp_path, name, size):
    pixels = noise(size[0] * size[1] * 3)
    assert displayed(tmp_path, real_design(name), pixels, size) == pixels


def test_a_display_with_the_divider_that_it_needs(tmp_path):
    board = tmp_path / "board.toml"
    board.write_text(f'version = 1\nfrom = "{real_design("zyboz7-pcam.xsa").resolve()}"\n'
                     "[core.video_dynclk]\ndivider = 5\n")
    pixels = noise(640 * 480 * 3)
    assert displayed(tmp_path, board, pixels, (640, 480)) == pixels


@pytest.mark.parametrize("name", ["edge-pynq.hwh", "xup-ov5640.hwh", "pynq-resizer.hwh",
                                  "conv2d.hwh"])
def test_a_filter_passes_the_picture(tmp_path, name):
    pixels = noise(64 * 64 * 3 * 2)
    assert filtered(tmp_path, real_design(name), pixels, (64, 64)) == pixels


@pytest.mark.parametrize("name, phrase", [("zcu104-base.hwh", "kernel driver"),
                                          ("tpg-demo.xsa", "has no DMA"),
                                          ("ps-sobel-hdmi.xsa", "has no DMA")])
def test_what_cannot_be_driven_is_said(name, phrase):
    assert phrase in refusal(emulated("axistreamsrc", real_design(name)) + " ! fakesink")


@pytest.mark.parametrize("core", ["camif_ias1_v_frm_wr", "camif_rpi_v_frm_wr"])
def test_a_raw_camera_has_the_luma_of_the_bars(tmp_path, core):
    line = captured(tmp_path, real_design("zynqmp-isp.hwh"), f"core={core}", "GRAY8")[32 * 64:]
    assert list(line[4:64:8]) == [round(255 * (0.299 * r + 0.587 * g + 0.114 * b))
                                  for r, g, b in BARS]


def test_a_yuv_camera_has_the_bars_of_bt_601(tmp_path):
    frame = captured(tmp_path, real_design("zyboz7-linux.hdf"), "core=v_frmbuf_wr_0", "YUY2")
    pairs = [frame[32 * 128 + 2 * x:][:4] for x in range(4, 64, 8)]
    assert [(y, u, v) for y, u, _, v in pairs] == [
        (235, 128, 128), (210, 16, 146), (170, 166, 16), (145, 54, 34), (106, 202, 222),
        (81, 90, 240), (41, 240, 110), (16, 128, 128)]


@pytest.mark.parametrize("writer", ["isp_pipe_v_frm_wr_1", "isp_pipe_v_frm_wr_2"])
def test_each_branch_of_an_isp_makes_rgb_of_grey(tmp_path, writer):
    grey = noise(64 * 64)
    board = emulated("axistreamfilter", real_design("zynqmp-isp.hwh"),
                     f"core=isp_pipe_v_frm_rd,{writer}")
    rgb = output_of_line(tmp_path, f"{source_of(tmp_path, grey, (64, 64), 'gray8')} ! {board} ! "
                                   "video/x-raw,format=RGB")
    # The samples go from 8 bits to 10 and back, by way of a stand-in's colour conversion.
    assert len(rgb) == 3 * len(grey)
    assert max(abs(value - grey[index // 3]) for index, value in enumerate(rgb)) <= 1


def test_a_dma_without_memory_fails_as_on_its_board():
    sink = emulated("fullrastersink", real_design("hdmi-out-dma.xsa"))
    assert "can reach no memory" in refusal(f"videotestsrc num-buffers=1 ! {sink}")
