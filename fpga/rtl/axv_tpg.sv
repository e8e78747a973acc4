`default_nettype none

// A test pattern generator with PG103's registers, which draws what tpgsrc draws. See docs/rtl.md.
module axv_tpg #(
    parameter int VIDEO_FORMAT = 2,  // UG934's code: 0 YUV 4:2:2, 1 YUV 4:4:4, 2 RGB.
    parameter int COMPONENT_WIDTH = 8,  // 8, 10 or 12.
    parameter int PIXELS_PER_CLOCK = 1,  // 1, 2 or 4.
    parameter int MATRIX = 0,  // 601, 709 or 2020. 0 is BT.601 up to 576 lines and BT.709 above.
    parameter int HAS_INPUT = 0,
    parameter int HAS_NOISE = 1,  // And stuck pixels. Nothing else needs a multiplier.

    localparam int BITS = (VIDEO_FORMAT == 0 ? 2 : 3) * COMPONENT_WIDTH * PIXELS_PER_CLOCK,
    localparam int TDATA_WIDTH = (BITS + 7) / 8 * 8
) (
    input wire aclk,
    input wire aclken,
    input wire aresetn,

    input  wire [TDATA_WIDTH-1:0] s_axis_video_tdata,
    input  wire                   s_axis_video_tvalid,
    output wire                   s_axis_video_tready,
    input  wire                   s_axis_video_tuser,
    input  wire                   s_axis_video_tlast,

    output wire [TDATA_WIDTH-1:0] m_axis_video_tdata,
    output wire                   m_axis_video_tvalid,
    input  wire                   m_axis_video_tready,
    output wire                   m_axis_video_tuser,
    output wire                   m_axis_video_tlast,

    input  wire [11:0] s_axi_awaddr,
    input  wire        s_axi_awvalid,
    output wire        s_axi_awready,
    input  wire [31:0] s_axi_wdata,
    input  wire [ 3:0] s_axi_wstrb,
    input  wire        s_axi_wvalid,
    output wire        s_axi_wready,
    output wire [ 1:0] s_axi_bresp,
    output wire        s_axi_bvalid,
    input  wire        s_axi_bready,
    input  wire [11:0] s_axi_araddr,
    input  wire        s_axi_arvalid,
    output wire        s_axi_arready,
    output wire [31:0] s_axi_rdata,
    output wire [ 1:0] s_axi_rresp,
    output wire        s_axi_rvalid,
    input  wire        s_axi_rready,
    output wire        irq
);
  localparam int SETUP_STEPS = 50;

  if (VIDEO_FORMAT < 0 || VIDEO_FORMAT > 2) begin : g_bad_format
    axv_refuse #("axv_tpg: VIDEO_FORMAT must be 0, 1 or 2") u_refuse ();
  end
  if (COMPONENT_WIDTH != 8 && COMPONENT_WIDTH != 10 && COMPONENT_WIDTH != 12) begin : g_bad_width
    axv_refuse #("axv_tpg: COMPONENT_WIDTH must be 8, 10 or 12") u_refuse ();
  end
  if (PIXELS_PER_CLOCK != 1 && PIXELS_PER_CLOCK != 2 && PIXELS_PER_CLOCK != 4) begin : g_bad_lanes
    axv_refuse #("axv_tpg: PIXELS_PER_CLOCK must be 1, 2 or 4") u_refuse ();
  end
  if (MATRIX != 0 && MATRIX != 601 && MATRIX != 709 && MATRIX != 2020) begin : g_bad_matrix
    axv_refuse #("axv_tpg: MATRIX must be 0, 601, 709 or 2020") u_refuse ();
  end

  wire clk = aclk;

  wire [3:0] write_bytes;
  wire [11:0] write_offset, read_offset;
  wire [31:0] write_data, read_data;

  wire reset, enabled, written, commit, in_frame, frame_started, frame_ended, hairs;
  wire [2:0] mask;
  wire [3:0] errors, pattern;
  wire [7:0] speed, noise_gain;
  wire [12:0] width, height, box_size, hair_x, hair_y;
  wire [15:0] stuck_threshold;
  wire [23:0] box_color;
  wire [31:0] zone_horizontal, zone_vertical;

  wire reads_input, input_has_room, in_valid, in_ready, in_sof, in_eol;
  wire preparing, valid, sof, eol;
  wire out_valid, out_ready, out_sof, out_eol, empty;
  wire [5:0] step;
  wire [31:0] frame;
  wire [BITS-1:0] in_data, data, out_data, m_data;

  wire advance = aclken && enabled && out_ready;
  wire listening = reads_input && enabled;

  axv_axil_port u_port (.*);
  axv_tpg_registers u_registers (.resetn(aresetn), .*);

  axv_skid #(.WIDTH(BITS + 2)) u_input (
      .clk,
      .clken(aclken),
      .resetn(aresetn && !reset),
      .s_data({s_axis_video_tuser, s_axis_video_tlast, s_axis_video_tdata[BITS-1:0]}),
      .s_valid(s_axis_video_tvalid && listening),
      .s_ready(input_has_room),
      .m_data({in_sof, in_eol, in_data}),
      .m_valid(in_valid),
      .m_ready(in_ready)
  );
  assign s_axis_video_tready = input_has_room && listening;

  axv_tpg_sequencer #(
      .BITS(BITS),
      .PIXELS_PER_CLOCK(PIXELS_PER_CLOCK),
      .HAS_INPUT(HAS_INPUT),
      .SETUP_STEPS(SETUP_STEPS)
  ) u_sequencer (
      .passthrough(pattern == 0),
      .drained(empty && !m_axis_video_tvalid),
      .*
  );

  axv_tpg_painter #(
      .VIDEO_FORMAT(VIDEO_FORMAT),
      .DEPTH(COMPONENT_WIDTH),
      .LANES(PIXELS_PER_CLOCK),
      .MATRIX(MATRIX),
      .HAS_NOISE(HAS_NOISE),
      .SETUP_STEPS(SETUP_STEPS),
      .BITS(BITS)
  ) u_painter (.*);

  // Only the pin resets this: the receiver knows nothing of a software reset, so a beat that it has
  // been offered must stay.
  axv_skid #(.WIDTH(BITS + 2)) u_output (
      .clk,
      .clken(aclken),
      .resetn(aresetn),
      .s_data({out_sof, out_eol, out_data}),
      .s_valid(out_valid && enabled && !reset),
      .s_ready(out_ready),
      .m_data({m_axis_video_tuser, m_axis_video_tlast, m_data}),
      .m_valid(m_axis_video_tvalid),
      .m_ready(m_axis_video_tready)
  );
  assign m_axis_video_tdata = TDATA_WIDTH'(m_data);

  wire unused_padding = &{1'b0, s_axis_video_tdata};
endmodule

`default_nettype wire
