"""Builds small look-alikes of Vivado's hand-offs, and finds the real ones."""

import os
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

PINS = "External_Ports"


def real_design(name):
    # Not at the top: the kernel rig is built with this module, by a Python that may lack pytest.
    import pytest
    from gst_launch import SOURCE_DIR

    path = Path(os.environ.get("AXIVIDEO_DESIGNS", SOURCE_DIR / "designs")) / name
    if not path.exists():
        pytest.skip(f"{name} was not found: set AXIVIDEO_DESIGNS to the folder of real designs")
    return path


def add_parameters(parent, parameters):
    for name, value in parameters.items():
        SubElement(parent, "PARAMETER", NAME=name, VALUE=str(value))


class Handoff:
    """A block design with a processor called "ps". An end of a wire or bus is "INSTANCE.NAME"."""

    def __init__(self, family="zynq"):
        self.root = Element("EDKSYSTEM", EDWVERSION="1.2", VIVADOVERSION="2020.1")
        SubElement(self.root, "SYSTEMINFO", ARCH=family, NAME="design_1")
        for name in ["EXTERNALPORTS", "EXTERNALINTERFACES", "MODULES"]:
            SubElement(self.root, name)
        self.modules = {}
        self.module("ps", "processing_system7:5.5" if family == "zynq" else "zynq_ultra_ps_e:3.3")

    def module(self, name, vlnv, address=None, registers=None, **parameters):
        """`vlnv` may leave out "xilinx.com:ip:". `registers` has an offset for each name."""
        vlnv = vlnv if vlnv.count(":") == 3 else "xilinx.com:ip:" + vlnv
        kind, version = vlnv.split(":")[2:]
        module = SubElement(self.root.find("MODULES"), "MODULE", INSTANCE=name, FULLNAME="/" + name,
                            MODTYPE=kind, VLNV=vlnv, HWVERSION=version)
        for part in ["ADDRESSBLOCKS", "PARAMETERS", "PORTS", "BUSINTERFACES", "MEMORYMAP"]:
            SubElement(module, part)
        add_parameters(module.find("PARAMETERS"), parameters)
        self.modules[name] = module
        if address is not None:
            self.reach("ps", address, address + 0xFFFF, name, "Reg", "M_AXI_GP0")
        if registers:
            block = SubElement(module.find("ADDRESSBLOCKS"), "ADDRESSBLOCK", NAME="Reg",
                               RANGE="65536", USAGE="register")
            parent = SubElement(block, "REGISTERS")
            for register, offset in registers.items():
                element = SubElement(parent, "REGISTER", NAME=register)
                for key, value in {"ADDRESS_OFFSET": offset, "SIZE": 32, "RESET_VALUE": 0}.items():
                    SubElement(element, "PROPERTY", NAME=key, VALUE=str(value))

    def reach(self, master, first, last, slave="ps", block="HP0_DDR_LOWOCM", interface=None):
        names = {"MASTERBUSINTERFACE": interface} if interface else {}
        SubElement(self.modules[master].find("MEMORYMAP"), "MEMRANGE", INSTANCE=slave,
                   ADDRESSBLOCK=block, BASEVALUE=f"0x{first:08X}", HIGHVALUE=f"0x{last:08X}",
                   MEMTYPE="MEMORY" if "DDR" in block else "REGISTER", **names)

    def port(self, end, direction, width=1, hz=None):
        """The port, which is made if it is new. The instance PINS has the design's own."""
        instance, name = end.rsplit(".", 1)
        if instance == PINS:
            parent, direction = self.root.find("EXTERNALPORTS"), "IO"[direction == "I"]
        else:
            parent = self.modules[instance].find("PORTS")
        for port in parent:
            if port.get("NAME") == name:
                return port
        port = SubElement(parent, "PORT", NAME=name, DIR=direction)
        if width > 1:
            port.attrib.update(LEFT=str(width - 1), RIGHT="0")
        if hz:
            port.attrib.update(SIGIS="clk", CLKFREQUENCY=str(hz))
        SubElement(port, "CONNECTIONS")
        return port

    def wire(self, source, sink, width=1, sink_width=None, hz=None):
        for port, other in [(self.port(source, "O", width, hz), sink),
                            (self.port(sink, "I", sink_width or width, hz), source)]:
            instance, name = other.rsplit(".", 1)
            SubElement(port.find("CONNECTIONS"), "CONNECTION", INSTANCE=instance, PORT=name)

    def interface(self, end, kind, role, bus, ports, **parameters):
        instance, name = end.rsplit(".", 1)
        element = SubElement(self.modules[instance].find("BUSINTERFACES"), "BUSINTERFACE",
                             NAME=name, TYPE=role, BUSNAME=bus,
                             VLNV=f"xilinx.com:interface:{kind}:1.0")
        add_parameters(element, parameters)
        maps = SubElement(element, "PORTMAPS")
        for logical, physical in ports.items():
            SubElement(maps, "PORTMAP", LOGICAL=logical, PHYSICAL=physical)

    def bus(self, kind, source, sink, signals, sink_width=None, **parameters):
        """Joins two interfaces. `signals` has each one's width, the data's first."""
        for end, role in [(source, "INITIATOR"), (sink, "TARGET")]:
            ports = {name: f"{end.rsplit('.', 1)[1]}_{name.lower()}" for name in signals}
            self.interface(end, kind, role, source.replace(".", "_"), ports, **parameters)
        for index, (name, width) in enumerate(signals.items()):
            self.wire(f"{source}_{name.lower()}", f"{sink}_{name.lower()}", width,
                      None if index else sink_width)

    def stream(self, source, sink, width=24, sink_width=None, hz=150_000_000, tuser=True):
        signals = {"TDATA": width, "TVALID": 1, "TLAST": 1} | ({"TUSER": 1} if tuser else {})
        self.bus("axis", source, sink, signals, sink_width, FREQ_HZ=hz)

    def video(self, source, sink, width=24):
        self.bus("vid_io", source, sink, {"DATA": width, "ACTIVE_VIDEO": 1, "VSYNC": 1})

    def timing(self, source, sink):
        self.bus("video_timing", source, sink, {"ACTIVE_VIDEO": 1, "HSYNC": 1, "VSYNC": 1})

    def vdma(self, name, address=0x43000000, read=False, write=False, reach=(0, 0x1FFFFFFF),
             **parameters):
        """Its streams are M_AXIS_MM2S and S_AXIS_S2MM."""
        usual = {"C_NUM_FSTORES": 3, "C_INCLUDE_MM2S": int(read), "C_INCLUDE_S2MM": int(write),
                 "C_M_AXI_MM2S_DATA_WIDTH": 64, "C_M_AXI_S2MM_DATA_WIDTH": 64,
                 "C_USE_MM2S_FSYNC": 0, "C_USE_S2MM_FSYNC": 2}
        self.module(name, "axi_vdma:6.3", address, **(usual | parameters))
        if reach:
            self.reach(name, *reach)

    def video_in(self, name, code=2, bits=8, pixels=1):
        """Its interfaces are vid_io_in, video_out and vtiming_out."""
        self.module(name, "v_vid_in_axi4s:4.0", C_M_AXIS_VIDEO_FORMAT=code, C_ADDR_WIDTH=12,
                    C_M_AXIS_VIDEO_DATA_WIDTH=bits, C_PIXELS_PER_CLOCK=pixels)

    def video_out(self, name, code=2, bits=8, pixels=1):
        """Its interfaces are video_in, vid_io_out and vtiming_in."""
        self.module(name, "v_axi4s_vid_out:4.0", C_S_AXIS_VIDEO_FORMAT=code,
                    C_S_AXIS_VIDEO_DATA_WIDTH=bits, C_PIXELS_PER_CLOCK=pixels)

    def vtc(self, name, address, detects=False, **parameters):
        self.module(name, "v_tc:6.2", address, C_HAS_AXI4_LITE=int(address is not None),
                    C_DETECT_EN=int(detects), C_GENERATE_EN=int(not detects), **parameters)

    def text(self):
        return b'\xef\xbb\xbf<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(self.root)

    def write(self, path):
        """As an archive, unless the name ends in .hwh."""
        if path.suffix == ".hwh":
            path.write_bytes(self.text())
            return path
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("design_1.hwh", self.text())
            archive.writestr("sysdef.xml", '<Project><File Type="HW_HANDOFF" Name="design_1.hwh" '
                                           'BD_TYPE="DEFAULT_BD"/></Project>')
        return path
