"""The CSI-2 receivers, and the cores that are left to their kernel drivers."""

import pytest

from command_line import axivideo, json_of
from gst_launch import launch
from handoffs import Handoff, real_design
from test_custom_cores import bars, board, captured


def camera(folder, keys="", stream="stream-format = 'rgb'"):
    return board(folder, f"[vdma.v.write]\n[csi2-rx.cam]\nfeeds = 'vdma.v'\n{stream}\n{keys}")


def test_a_raw_sensor_gives_a_mosaic_of_bars(tmp_path):
    cores = camera(tmp_path, "pixels-per-clock = 2", "stream-format = 'mono'")
    rgb = bars(64, 1)
    mosaic = bytes(rgb[3 * x + x % 2 + y % 2] for y in range(16) for x in range(64))
    assert captured(tmp_path, cores, "video/x-bayer,format=rggb,width=64,height=16") == mosaic * 2


@pytest.mark.parametrize("stream", ["stream-format = 'yuv422'",
                                    "stream-format = 'mono'\ncomponent-width = 10"])
def test_the_size_comes_from_the_registers(tmp_path, stream):
    cores = camera(tmp_path, "signal = '640x480p60'\npixels-per-clock = 2", stream)
    result = launch(f"-v axistreamsrc num-buffers=2 {cores} ! fakesink")
    assert result.returncode == 0 and "WARNING" not in result.stdout + result.stderr
    assert "width=(int)640, height=(int)480" in result.stdout


def test_a_silent_sensor_is_to_be_set_up(tmp_path):
    cores = camera(tmp_path, "signal = 'none'")
    result = launch(f"axistreamsrc timeout-ms=100 on-fault=error {cores} ! fakesink")
    assert result.returncode != 0
    assert "csi2-rx.cam receives no whole frames" in result.stderr and "I2C" in result.stderr


@pytest.mark.parametrize("error, kind, advice", [
    ("crc", "frame-corrupted", "ribbon cable"), ("ecc", "packet-malformed", "ribbon cable"),
    ("sot", "packet-malformed", "settle time"), ("data-type", "packet-malformed", "pixel format"),
    ("frame-sync", "packet-order", "frame start"), ("line-buffer", "overflow", "keeps up")])
def test_an_error_is_a_fault_of_its_frame(tmp_path, error, kind, advice):
    cores = camera(tmp_path, f"errors = '{error}@2'")
    result = launch(f"axistreamsrc num-buffers=5 {cores} ! video/x-raw,width=64,height=16 ! "
                    "fakesink")
    text = result.stdout + result.stderr
    assert text.count("WARNING") == 1
    assert f"{kind} at frame 2: csi2-rx.cam reports" in text and advice in text


@pytest.mark.parametrize("keys, words", [("errors = 'smoke@1'", "The errors are crc, ecc"),
                                         ("component-width = 12", "rgb of 8")])
def test_a_wrong_key_is_refused(tmp_path, keys, words):
    result = launch(f"axistreamsrc {camera(tmp_path, keys)} ! fakesink")
    assert result.returncode != 0 and words in result.stderr


def test_a_file_takes_the_place_of_the_sensor(tmp_path):
    launch(f"tpgsrc pattern=red num-buffers=2 ! video/x-raw,format=RGB,width=64,height=16 ! "
           f"vdmasink location={tmp_path}/s.axis")
    assert captured(tmp_path, f"location={tmp_path}/s.axis {camera(tmp_path)}") == \
        bytes([255, 0, 0]) * 64 * 32


def test_a_dump_says_what_the_sensor_sends(tmp_path):
    (tmp_path / "dump").write_text("80000024: 80000200\n80000060: 04380960\n80000064: 0000002b\n")
    text = axivideo("decode", "csi2-rx", tmp_path / "dump").stdout
    assert "RAW10, in lines of 1920 pixels" in text and "ribbon cable" in text


def test_xilinxs_receiver_runs_from_a_hand_off(tmp_path):
    design = Handoff()
    design.vdma("dma", write=True)
    design.module("rx", "mipi_csi2_rx_subsystem:5.1", 0x43C00000, CMN_PXL_FORMAT="RAW10",
                  CMN_NUM_PIXELS=2, CMN_NUM_LANES=2)
    design.module("to_rgb", "me:user:to_rgb:1.0")
    design.stream("rx.video_out", "to_rgb.s_axis")
    design.stream("to_rgb.m_axis", "dma.S_AXIS_S2MM", 48)
    cores = f"backend=emulation board={design.write(tmp_path / 'design.hwh')}"
    assert captured(tmp_path, cores) == bars(64, 32)
    [path] = json_of("design", tmp_path / "design.hwh")["paths"]
    assert sum("sensor on rx" in need and "I2C" in need for need in path["needs"]) == 1


def test_digilents_receiver_runs_from_a_hand_off(tmp_path):
    design = Handoff()
    design.vdma("dma", write=True)
    design.module("phy", "digilentinc.com:ip:MIPI_D_PHY_RX:1.3", 0x43C10000)
    design.module("rx", "digilentinc.com:ip:MIPI_CSI_2_RX:1.2", 0x43C00000)
    design.module("to_rgb", "me:user:to_rgb:1.0")
    design.bus("rx_mipi_ppi_if", "phy.D_PHY_PPI", "rx.rx_mipi_ppi", {"DL0_RXDATAHS": 8})
    design.stream("rx.m_axis_video", "to_rgb.s_axis", 40)
    design.stream("to_rgb.m_axis", "dma.S_AXIS_S2MM")
    cores = f"backend=emulation board={design.write(tmp_path / 'design.hwh')}"
    assert captured(tmp_path, cores) == bars(64, 32)
    [path] = json_of("design", tmp_path / "design.hwh")["paths"]
    assert sum("sensor on rx" in need and "I2C" in need for need in path["needs"]) == 1


def test_a_real_pcam_design_gives_bars(tmp_path):
    cores = f"backend=emulation board={real_design('zyboz7-pcam.xsa')}"
    assert captured(tmp_path, cores) == bars(64, 32)


def test_a_core_with_a_kernel_driver_is_refused(tmp_path):
    design = Handoff("zynquplus")
    design.vdma("dma", read=True, write=True)
    design.module("rx", "v_hdmi_rx_ss:3.1", 0xA0000000)
    design.module("scaler", "v_proc_ss:2.3", 0xA0040000, C_TOPOLOGY=0)
    design.stream("rx.VIDEO_OUT", "dma.S_AXIS_S2MM", 48)
    design.stream("dma.M_AXIS_MM2S", "scaler.s_axis", 48)
    cores = f"backend=emulation board={design.write(tmp_path / 'design.hwh')}"
    for line, words in [(f"axistreamsrc num-buffers=1 {cores} ! fakesink",
                         ". rx is a v_hdmi_rx_ss"),
                        (f"tpgsrc num-buffers=1 ! vdmasink {cores}", "scaler is a v_proc_ss")]:
        result = launch(line)
        assert result.returncode != 0
        assert words in result.stderr and "V4L2 or KMS" in result.stderr
