"""What `rtl` takes: folders, patterns, VHDL, interfaces, rows and vendors' primitives."""

import os
import shutil

import pytest

from gst_launch import SOURCE_DIR, launch

RTL = SOURCE_DIR / "tests/commands/rtl"
PIXELS = bytes(range(256)) * 2
PORTS = """input clk, input [7:0] s_tdata, input s_tvalid, s_tlast, s_tuser, output s_tready,
           output [7:0] m_tdata, output m_tvalid, m_tlast, m_tuser, input m_tready"""
FRAMING = "assign {m_tvalid, m_tlast, m_tuser, s_tready} = {s_tvalid, s_tlast, s_tuser, m_tready};"


@pytest.fixture(name="simulate")
def simulate_fixture(tmp_path):
    """Sends two frames with every grey level through a design. Gives the process and the pixels."""
    def simulate(settings, **options):
        (tmp_path / "in.raw").write_bytes(PIXELS)
        result = launch(f"-m filesrc location={tmp_path}/in.raw ! rawvideoparse format=gray8 "
                        f"width=32 height=8 ! axistreamfilter {settings} ! "
                        f"filesink location={tmp_path}/out.raw", **options)
        result.stdout = result.stdout.replace("\\", "")
        return result, (tmp_path / "out.raw").read_bytes()
    return simulate


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def core(name, body):
    return f"module {name} ({PORTS});\n{FRAMING}\n{body}\nendmodule\n"


def assert_gives(outcome, function):
    result, pixels = outcome
    assert result.returncode == 0, result.stderr
    assert list(pixels) == [function(pixel) & 255 for pixel in PIXELS]


def assert_refused(outcome, *parts):
    assert outcome[0].returncode != 0
    for part in parts:
        assert part in outcome[0].stderr


def test_a_folder_builds_despite_its_clutter_and_verilators_strictness(simulate, tmp_path):
    write(tmp_path / "my hdl", {
        "src/core.sv": core("core", "old inner (clk, s_tdata + z_pkg::STEP + `MORE, m_tdata);"),
        "src/deep/inner.v": """module old (input clk, input [7:0] bit, output [7:0] byte);
            reg [7:0] n, logic [0:99]; wire [7:0] do; integer i;
            always @(posedge clk) if (bit == 0) n = 0; else n <= #1 0;
            always @(posedge clk) for (i = 0; i < 100; i = i + 1) logic[i] <= 0;
            always @* do = bit ^ 8'h0f;
            assign #2 byte = do + n + logic[bit[5:0]];
            endmodule""",
        "z/package.sv": "package z_pkg; localparam [7:0] STEP = 3; endpackage",
        "z/macros.vh": "`define MORE 8'd4\n",
        "backup/inner.v": "module old (input clk, a, output b); assign b = 0; endmodule",
        "tb/tb.v": "module tb; core dut (); initial wait (x) $finish; endmodule",
        "src/broken.v": "module broken (input a); this is not Verilog",
        "src/unused.vhd": "entity unused is port (a : in nonsense",
        **{f"lib/m{n}.v": f"module m{n} (input a, output b); assign b = a; endmodule"
           for n in range(600)}})
    (tmp_path / "hdl").symlink_to(tmp_path / "my hdl")
    outcome = simulate(f"rtl={tmp_path}/hdl")
    assert_gives(outcome, lambda pixel: (pixel + 7) ^ 15)
    assert "backup/inner.v defines it too" in outcome[0].stdout

    assert_refused(simulate(f"rtl={tmp_path}/hdl/**/c*.sv,{tmp_path}/hdl/z"),
                   "core.sv:4: 'old', with the ports clk")
    assert_refused(simulate(f"rtl={tmp_path}/hdl/*.sv"), "No file matches")
    assert_refused(simulate(f"rtl={tmp_path}/hdl top=cor"), "'cor'", "core")


def test_a_broken_top_does_not_give_way_to_another_module(simulate, tmp_path):
    write(tmp_path, {"a.v": core("a", "assign = ;"), "b.v": core("b", "assign m_tdata = s_tdata;")})
    assert_refused(simulate(f"rtl={tmp_path}"), "Set top to one of a, b")


def test_a_missing_module_is_named_with_its_ports(simulate, tmp_path):
    write(tmp_path, {"a.v": core("a", "made_fifo f (.wr_clk(clk), .din(s_tdata), .dout());")})
    assert_refused(simulate(f"rtl={tmp_path}/a.v"),
                   "a.v:4: 'made_fifo', with the ports wr_clk, din, dout.")


def mangled(pixel):
    signed = pixel - 256 * (pixel > 127)
    place = pixel >> 4 & 3
    inserted = pixel ^ 3 << 2 * place
    value = [signed >> place, int(signed / 3), signed % 5, signed - 5 * int(signed / 5),
             abs(signed), inserted, (signed - 3 >> 32) ^ (0x1234567890 & signed) >> 32,
             pixel ^ 0x11][pixel & 7]
    return ~((value - 8 + 2) ^ 0x21)


def test_vhdl_of_both_standards_mixes_with_verilog_in_both_directions(simulate):
    assert_gives(simulate(f"rtl={RTL}/vhdl parameters=divisor=3,FLIP=true,Mask=0x21 stall=0.3"),
                 mangled)


def test_what_ghdl_refuses_is_said_with_file_and_line(simulate, tmp_path):
    shutil.copytree(RTL / "vhdl", tmp_path / "hdl")
    assert_refused(simulate(f"rtl={tmp_path}/hdl parameters=Depth=2"), "'Depth'", "Divisor, Flip")
    sums = tmp_path / "hdl/sums.vhd"
    sums.write_text(sums.read_text().replace("2 * step", "2 * stride"))
    assert_refused(simulate(f"rtl={tmp_path}/hdl"), f"{sums}:15:", "stride")


def test_vhdl_without_ghdl_says_what_to_install(simulate, tmp_path):
    for tool in ("gst-launch-1.0", "verilator", "g++"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    assert_refused(simulate(f"rtl={RTL}/vhdl", env=os.environ | {"PATH": str(tmp_path)}),
                   "apt install ghdl")


def test_the_models_of_the_vendors_primitives_pass_their_bench(simulate):
    outcome = simulate(f"rtl={RTL}/primitives_bench.sv stall=0.3")
    assert_gives(outcome, lambda pixel: pixel)
    assert "CLKOUT0 and CLKOUT1 have 0.25" in outcome[0].stdout


INTERFACES = """
interface axis #(parameter int WIDTH = 32, USER = 4) (input aclk);
    logic [WIDTH-1:0] tdata;
    logic [USER-1:0] tuser;
    logic tvalid, tready, tlast;
    modport sink (input aclk, tdata, tuser, tvalid, tlast, output tready);
endinterface
module add #(parameter BYTES = 4, STEP = 0) (input [7:0] mask, axis.sink from, axis video_o);
    localparam WIDTH = 8 * BYTES;
    assign from.tready = !video_o.tvalid || video_o.tready;
    always @(posedge from.aclk)
        if (from.tready) begin
            video_o.tdata <= (from.tdata + STEP + $bits(from.tuser)) ^ mask;
            {video_o.tvalid, video_o.tlast} <= {from.tvalid, from.tlast};
            video_o.tuser <= from.tuser;
        end
endmodule
"""


def test_modules_with_interface_ports_run_in_a_row(simulate, tmp_path):
    write(tmp_path, {"add.sv": INTERFACES, "mine.v": core("mine", "BUFG b (s_tdata, m_tdata);"),
                     "BUFG.v": "module BUFG (input [7:0] a, output [7:0] b); assign b = 3 * a; "
                               "endmodule"})
    files = f"rtl={tmp_path}/add.sv,{tmp_path}/mine.v"
    assert_gives(simulate(f"{files} top=add,mine,add ports=add2.mask=0x80 stall=0.3 "
                          "parameters=BYTES=1,add.STEP=5,add2.from.USER=2"),
                 lambda pixel: (3 * (pixel + 5 + 4) + 2) ^ 0x80)
    assert_refused(simulate(f"{files} top=add,mine"),
                   "'add' gives a stream of 32 bits, but 'mine' takes a stream of 8 bits")
    assert_refused(simulate(f"{files} top=add parameters=from.DEPTH=1"), "'from.DEPTH'")


def test_a_row_has_real_back_pressure(tmp_path):
    write(tmp_path, {"half.v": f"""module half ({PORTS});
        reg turn = 0;
        always @(posedge clk) turn <= !turn || m_tvalid && !m_tready;
        assign {{m_tdata, m_tlast, m_tuser}} = {{s_tdata, s_tlast, s_tuser}};
        assign {{m_tvalid, s_tready}} = {{s_tvalid && turn, m_tready && turn}};
        endmodule"""})
    source = "tpgsrc num-buffers=1 pattern=zone-plate ! video/x-raw,format=GRAY8,width=32,height=8"
    pictures = []
    for top in ("buggy_invert", "buggy_invert,half"):
        result = launch(f"{source} ! axistreamfilter top={top} rtl={tmp_path}/half.v,{SOURCE_DIR}/"
                        f"examples/rtl/buggy_invert.v ! filesink location={tmp_path}/out.raw")
        assert result.returncode == 0, result.stderr
        pictures.append((tmp_path / "out.raw").read_bytes())
    assert len(pictures[0]) == len(pictures[1]) == 32 * 8
    assert pictures[0] != pictures[1]
