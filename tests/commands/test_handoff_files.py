"""The files that Vivado writes, those that are mistaken for them, and broken ones."""

import re
import zipfile
from xml.etree.ElementTree import SubElement

import pytest

from command_line import json_of, refusal_of
from handoffs import PINS, Handoff

CHAIN = ["vin", "vdma"]


def capture():
    design = Handoff()
    design.video_in("vin")
    design.vdma("vdma", write=True)
    design.stream("vin.video_out", "vdma.S_AXIS_S2MM")
    return design


def chains_of(path):
    return [each["chain"] for each in json_of("design", path)["paths"]]


def written(tmp_path, content, name="file"):
    (tmp_path / name).write_bytes(content)
    return tmp_path / name


def archive_of(tmp_path, members, manifest="sysdef.xml"):
    """`members` has a BD_TYPE, or None, and the content for each name."""
    listed = "".join(f'<File Type="HW_HANDOFF" Name="{name}" BD_TYPE="{kind}"/>'
                     for name, (kind, _) in members.items() if kind)
    with zipfile.ZipFile(tmp_path / "design.xsa", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, (_, content) in members.items():
            if content is not None:
                archive.writestr(name, content)
        archive.writestr(manifest, f"<Project>{listed}</Project>")
    return tmp_path / "design.xsa"


def without_processor(design):
    design.root.find("MODULES").remove(design.modules["ps"])
    return design


@pytest.mark.parametrize("saved", [
    lambda text: text,
    lambda text: text[3:],
    lambda text: text.replace(b"><", b">\r\n<"),
    lambda text: text.decode("utf-8-sig").encode("utf-16"),
    lambda text: text.replace(b"INITIATOR", b"MASTER").replace(b"TARGET", b"SLAVE"),
], ids=["as-it-is", "no-mark", "crlf", "utf-16", "master-slave"])
def test_a_handoff_is_told_by_its_content(tmp_path, saved):
    assert chains_of(written(tmp_path, saved(capture().text()), "board.toml")) == [CHAIN]


def test_the_first_dialect_has_no_interface_types_or_logical_names(tmp_path):
    design = capture()
    for interface in design.root.iter("BUSINTERFACE"):
        del interface.attrib["VLNV"]
        SubElement(interface, "PARAMETER", VALUE="3", NAME="TDATA_NUM_BYTES")
    text = re.sub(rb' LOGICAL="\w+"', b"", design.text())
    assert chains_of(written(tmp_path, text)) == [CHAIN]


@pytest.mark.parametrize("manifest", ["sysdef.xml", "hwdef.xml"])
def test_the_manifest_says_which_member_is_the_design(tmp_path, manifest):
    members = {"design_1.hwh": ("SCOPED_BD", Handoff().text() + b" " * 9999),
               "other.hwh": ("DEFAULT_BD", capture().text())}
    assert chains_of(archive_of(tmp_path, members, manifest)) == [CHAIN]


def test_a_bitstream_in_an_archive_is_never_unpacked(tmp_path):
    path = archive_of(tmp_path, {"top.bit": (None, bytes(80 << 20)),
                                 "top.hwh": ("DEFAULT_BD", capture().text())})
    content = bytearray(path.read_bytes())
    content[100:1000] = b"\xff" * 900
    assert chains_of(written(tmp_path, content)) == [CHAIN]


def container_in(design, name, stem):
    design.module(name, "none:1.0")
    attributes = design.modules[name].attrib
    del attributes["VLNV"], attributes["MODTYPE"]
    attributes.update(BDTYPE="BLOCK_CONTAINER", BD=stem)


def test_a_container_is_replaced_by_the_cores_in_it(tmp_path):
    outer = Handoff()
    outer.video_in("vin")
    outer.vdma("vdma", write=True)
    container_in(outer, "box", "box_inst_0")
    outer.stream("vin.video_out", "box.s")
    outer.stream("box.m", "vdma.S_AXIS_S2MM")

    inner = without_processor(Handoff())
    for name in ["first", "second", PINS]:
        inner.module(name, "axis_subset_converter:1.1")
    inner.stream(f"{PINS}.s", "first.S_AXIS")
    inner.stream("first.M_AXIS", "second.S_AXIS")
    inner.stream("second.M_AXIS", f"{PINS}.m")
    inner.root.find("EXTERNALINTERFACES").extend(inner.modules[PINS].find("BUSINTERFACES"))
    inner.root.find("MODULES").remove(inner.modules[PINS])

    path = archive_of(tmp_path, {"top.hwh": ("DEFAULT_BD", outer.text()),
                                 "box_inst_0.hwh": ("REFERENCE_BD", inner.text())})
    assert chains_of(path) == [["vin", "box_first", "box_second", "vdma"]]


def test_a_container_that_holds_itself_is_refused(tmp_path):
    design = Handoff()
    container_in(design, "box", "box")
    path = archive_of(tmp_path, {"top.hwh": ("DEFAULT_BD", design.text()),
                                 "box.hwh": ("REFERENCE_BD", design.text())})
    assert "nested 8 deep" in refusal_of("design", path)


@pytest.mark.parametrize("content, what", [
    (b'{\n  "design": {\n    "design_info": {}}}', "a block design (.bd)"),
    (b'<?xml version="1.0"?><bd:repository xmlns:bd="bd"/>', "a block design (.bd)"),
    (b"# Made by write_bd_tcl\nnamespace eval _tcl {\n}\n", "a Tcl script"),
    (b"set v [ create_bd_cell -type ip -vlnv xilinx.com:ip:axi_vdma v ]\n", "a Tcl script"),
    (b"\x00\x09\x0f\xf0\x0f\xf0\x0f\xf0\x0f\xf0\x00\x00\x01a", "a bitstream"),
    (b"\xff" * 48 + b"\x66\x55\x99\xaa" + bytes(99), "a bitstream"),
    (without_processor(capture()).text(), "inner .hwh"),
    (b"<html/>", "some other XML"),
], ids=["bd", "xml-bd", "tcl", "tcl-cell", "bit", "bin", "inner", "html"])
def test_what_is_mistaken_for_a_handoff_is_named(tmp_path, content, what):
    message = refusal_of("design", written(tmp_path, content, "design.hwh"))
    assert what in message and "Export Hardware" in message


def test_a_board_file_may_speak_of_tcl(tmp_path):
    text = b'version = 1\n# [create_bd_cell x]\n[vdma.a.write]\nstream-format = "rgb"\n'
    assert chains_of(written(tmp_path, text)) == [["vdma.a"]]


@pytest.mark.parametrize("content, message", [
    (b"<EDKSYSTEM>\n<MODULES\n>\n  <MODULE INSTANCE=a/>\n</MODULES></EDKSYSTEM>",
     "line 4, column 20: The XML is broken"),
    (b"<EDKSYSTEM>\n<MODULES>\n<MODULE INST", "The XML is cut short"),
    (b"<EDKSYSTEM>\n<MODULES>\n", "The XML is cut short"),
    (b"<EDKSYSTEM/>\n<EDKSYSTEM/>", "line 2, column 2: The XML is broken"),
    (b'<!DOCTYPE a [<!ENTITY b "c">]><EDKSYSTEM A="&b;"/>', "entities are never expanded"),
    (b"<EDKSYSTEM>" + b"<A>" * 64 + b"</A>" * 64 + b"</EDKSYSTEM>", "limit of 64 levels"),
    (b'<EDKSYSTEM><MODULES><MODULE INSTANCE="a"/>\n<MODULE INSTANCE="a"/></MODULES></EDKSYSTEM>',
     "line 2, column 2: A second MODULE is called 'a'"),
    (capture().text().replace(b"0x43000000", b"0x53000000"), "no range of addresses"),
], ids=["broken", "cut-tag", "cut", "twice", "entity", "deep", "same-name", "range"])
def test_bad_xml_is_refused_with_its_place(tmp_path, content, message):
    refusal = refusal_of("design", written(tmp_path, content))
    assert message in refusal and ", line " in refusal


def test_a_cut_archive_is_refused_with_its_place(tmp_path):
    content = capture().write(tmp_path / "whole.xsa").read_bytes()
    for size in [4, 100, len(content) // 2, len(content) - 1]:
        assert f"ends at byte {size}," in refusal_of("design", written(tmp_path, content[:size]))


@pytest.mark.parametrize("members, manifest, message", [
    ({}, "readme.txt", "no .xsa or .hdf"),
    ({}, "sysdef.xml", "without a block design"),
    ({"top.hwh": ("DEFAULT_BD", None)}, "sysdef.xml", "has no 'top.hwh'"),
    ({"top.hwh": ("DEFAULT_BD", b"<A>\n<B></A>  ")}, "sysdef.xml", "design.xsa', line 2"),
])
def test_an_archive_without_a_good_design_is_refused(tmp_path, members, manifest, message):
    assert message in refusal_of("design", archive_of(tmp_path, members, manifest))


def test_input_past_a_limit_is_refused(tmp_path):
    large = b"<EDKSYSTEM/>".ljust((64 << 20) + 1)
    assert "limit of 64 MiB" in refusal_of("design", written(tmp_path, large))
    packed = archive_of(tmp_path, {"top.hwh": ("DEFAULT_BD", large)})
    assert "limit of 64 MiB" in refusal_of("design", packed)
    modules = "".join(f'<MODULE INSTANCE="m{i}"/>' for i in range(16385))
    many = f"<EDKSYSTEM><MODULES>{modules}</MODULES></EDKSYSTEM>".encode()
    assert "limit of 16384 modules" in refusal_of("design", written(tmp_path, many))
    tags = b"<EDKSYSTEM>" + b"<A/>" * (2 << 20) + b"</EDKSYSTEM>"
    assert "limit of 2097152 tags" in refusal_of("design", written(tmp_path, tags))
