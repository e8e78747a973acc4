#!/usr/bin/env python3
"""Usage: look_alikes.py FOLDER

Writes the hand-offs that the rig puts on its bus. machines/uio.dts has their addresses.
"""

import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "commands"))

from handoffs import PINS, Handoff  # noqa: E402

MEMORY = (0, 0x3FFFFFFF)


def window(number):
    return 0xE0000000 + number * 0x10000


def chain(design, width, *ends, **options):
    for source, sink in zip(ends[::2], ends[1::2]):
        design.stream(source, sink, width, **options)


def reset(design, bit, *pins):
    design.module(f"bit_{bit}", "xlslice:1.0", DIN_FROM=bit, DIN_TO=bit, DIN_WIDTH=4)
    design.wire("resets.gpio_io_o", f"bit_{bit}.Din", 4)
    for pin in pins:
        design.wire(f"bit_{bit}.Dout", pin)


def with_resets(address):
    design = Handoff()
    design.module("resets", "axi_gpio:2.0", address, C_GPIO_WIDTH=4, C_ALL_OUTPUTS=1,
                  C_DOUT_DEFAULT="0x00000000")
    return design


def base():
    """HDMI in and out around one VDMA, as on a PYNQ board."""
    design = Handoff()
    design.vdma("vdma", window(0x20), read=True, write=True, reach=MEMORY)
    design.module("intc", "axi_intc:4.1")
    design.module("interrupts", "xlconcat:2.1")
    design.wire("vdma.mm2s_introut", "interrupts.In0")
    design.wire("vdma.s2mm_introut", "interrupts.In1")
    design.wire("interrupts.dout", "intc.intr", 2)
    design.wire("intc.irq", "ps.IRQ_F2P")

    design.module("hpd", "axi_gpio:2.0", window(0x21), C_GPIO_WIDTH=1, C_ALL_OUTPUTS=1,
                  C_IS_DUAL=1, C_GPIO2_WIDTH=1, C_ALL_INPUTS_2=1)
    design.module("rx", "digilentinc.com:ip:dvi2rgb:1.7")
    design.module("swap_in", "xilinx.com:user:color_swap:1.1", input_format="rbg",
                  output_format="rgb")
    design.video_in("video_in")
    design.vtc("detector", window(0x22), detects=True)
    design.module("convert_in", "xilinx.com:hls:color_convert:1.0", window(0x23))
    design.module("pack", "xilinx.com:hls:pixel_pack:1.0", window(0x24))
    design.wire("hpd.gpio_io_o", f"{PINS}.hdmi_in_hpd")
    design.wire("rx.aPixelClkLckd", "hpd.gpio2_io_i")
    design.video("rx.RGB", "swap_in.pixel_input")
    design.video("swap_in.pixel_output", "video_in.vid_io_in")
    design.timing("video_in.vtiming_out", "detector.vtiming_in")
    chain(design, 24, "video_in.video_out", "convert_in.stream_in_24",
          "convert_in.stream_out_24", "pack.stream_in_24")
    chain(design, 32, "pack.stream_out_32", "vdma.S_AXIS_S2MM")

    design.module("unpack", "xilinx.com:hls:pixel_unpack:1.0", window(0x25))
    design.module("convert_out", "xilinx.com:hls:color_convert:1.0", window(0x26))
    design.video_out("video_out")
    design.vtc("generator", window(0x27))
    design.module("dynclk", "digilentinc.com:ip:axi_dynclk:1.0", window(0x28))
    design.module("swap_out", "xilinx.com:user:color_swap:1.1", input_format="rgb",
                  output_format="rbg")
    design.module("tx", "digilentinc.com:ip:rgb2dvi:1.2")
    chain(design, 32, "vdma.M_AXIS_MM2S", "unpack.stream_in_32")
    chain(design, 24, "unpack.stream_out_24", "convert_out.stream_in_24",
          "convert_out.stream_out_24", "video_out.video_in")
    design.timing("generator.vtiming_out", "video_out.vtiming_in")
    for pin in ["generator.clk", "video_out.vid_io_out_clk", "tx.PixelClk"]:
        design.wire("dynclk.PXL_CLK_O", pin, hz=100_000_000)
    design.video("video_out.vid_io_out", "swap_out.pixel_input")
    design.video("swap_out.pixel_output", "tx.RGB")
    return design


def camera():
    """A Bayer sensor into Frame Buffer Write, which reaches half of the reserved memory."""
    design = with_resets(window(0x30))
    built = {"MAX_COLS": 1920, "MAX_ROWS": 1080, "MAX_DATA_WIDTH": 8, "SAMPLES_PER_CLOCK": 1}
    design.module("csi", "mipi_csi2_rx_subsystem:5.1", window(0x31), CMN_PXL_FORMAT="RAW8",
                  CMN_NUM_PIXELS=1, CMN_NUM_LANES=2)
    design.module("demosaic", "v_demosaic:1.1", window(0x32), **built)
    design.module("gamma", "v_gamma_lut:1.1", window(0x33), **built)
    design.module("writer", "v_frmbuf_wr:2.2", window(0x34), HAS_RGB8=1, AXIMM_ADDR_WIDTH=32,
                  **built)
    design.reach("writer", 0x21000000, 0x3FFFFFFF)
    chain(design, 8, "csi.video_out", "demosaic.s_axis_video")
    chain(design, 24, "demosaic.m_axis_video", "gamma.s_axis_video",
          "gamma.m_axis_video", "writer.s_axis_video")
    reset(design, 0, "csi.video_aresetn")
    reset(design, 1, "demosaic.ap_rst_n", "gamma.ap_rst_n", "writer.ap_rst_n")
    return design


def dma_filter(reach=MEMORY):
    """An HLS core between the two channels of an AXI DMA."""
    design = with_resets(window(0x40))
    design.module("dma", "axi_dma:7.1", window(0x41), C_INCLUDE_MM2S=1, C_INCLUDE_S2MM=1,
                  C_INCLUDE_SG=0, C_SG_LENGTH_WIDTH=23)
    design.reach("dma", *reach)
    design.module("effect", "xilinx.com:hls:effect:1.0", window(0x42),
                  {"CTRL": 0, "GIER": 4, "IP_IER": 8, "IP_ISR": 12, "src_rows": 16,
                   "src_cols": 24, "dst_rows": 32, "dst_cols": 40})
    chain(design, 32, "dma.M_AXIS_MM2S", "effect.src", "effect.dst", "dma.S_AXIS_S2MM",
          tuser=False)
    reset(design, 0, "effect.ap_rst_n")
    return design


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    base().write(folder / "base.hwh")
    camera().write(folder / "camera.hwh")
    dma_filter().write(folder / "filter.hwh")
    dma_filter(reach=(0x10000000, 0x1FFFFFFF)).write(folder / "short-reach.hwh")
