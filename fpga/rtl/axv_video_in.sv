`default_nettype none

// Clocked video to AXI4-Stream, as PG043's bridge does it. See docs/rtl.md.
module axv_video_in #(
    parameter int DATA_WIDTH = 24,
    parameter int FIFO_DEPTH = 1024,  // A power of two, from 32 to 8192.
    parameter int HYSTERESIS = 12,    // At most the depth less 16.

    localparam int TDATA_WIDTH = (DATA_WIDTH + 7) / 8 * 8
) (
    input wire                  vid_in_clk,
    input wire                  vid_ce,
    input wire                  rst,
    input wire [DATA_WIDTH-1:0] vid_data,
    input wire                  vid_de,
    input wire                  vid_hsync,
    input wire                  vid_vsync,
    input wire                  vid_hblank,
    input wire                  vid_vblank,
    input wire                  vid_field_id,
    input wire                  axis_enable,   // In any clock domain.

    output logic vtd_active_video,
    output logic vtd_hsync,
    output logic vtd_vsync,
    output logic vtd_hblank,
    output logic vtd_vblank,
    output logic vtd_field_id,
    output logic wr_error,
    output logic overflow,

    input  wire                   aclk,
    input  wire                   aclken,
    input  wire                   aresetn,
    output wire [TDATA_WIDTH-1:0] m_axis_video_tdata,
    output wire                   m_axis_video_tvalid,
    input  wire                   m_axis_video_tready,
    output wire                   m_axis_video_tuser,
    output wire                   m_axis_video_tlast,
    output wire                   fid,
    output wire                   empty
);
  localparam int WORD = DATA_WIDTH + 3;
  localparam int LEVEL = $clog2(FIFO_DEPTH) + 1;

  if (FIFO_DEPTH < 32 || FIFO_DEPTH > 8192 || FIFO_DEPTH != 2 ** (LEVEL - 1)) begin : g_bad_depth
    axv_refuse #("axv_video_in: FIFO_DEPTH must be a power of two, from 32 to 8192") u_refuse ();
  end
  if (HYSTERESIS < 0 || HYSTERESIS > FIFO_DEPTH - 16) begin : g_bad_hysteresis
    axv_refuse #("axv_video_in: HYSTERESIS must be at least 16 below FIFO_DEPTH") u_refuse ();
  end

  // The video clock. A pixel is held for one more, since only the next shows that it ended a line.

  logic [DATA_WIDTH-1:0] data_1, data_2;
  logic de_2, vsync_2, vblank_2, sof_2, field, sof_armed, in_frame;
  // Waits for room until the next pixel displaces it, so a line that overflows still gets its EOL.
  logic [WORD-1:0] word;
  logic word_valid, line_open;
  wire enabled, w_ready, w_halted;

  wire starts_line = vtd_active_video && !de_2;
  wire sof_due = sof_armed || vtd_vsync != vsync_2 || vtd_vblank != vblank_2;
  wire arrives = vid_ce && de_2 && in_frame;
  wire loses = arrives && word_valid && !w_ready;

  axv_synchronizer u_enable (.clk(vid_in_clk), .d(axis_enable), .q(enabled));

  always_ff @(posedge vid_in_clk) begin
    if (vid_ce || rst) begin
      {vtd_active_video, vtd_hsync, vtd_vsync} <= {vid_de, vid_hsync, vid_vsync};
      {vtd_hblank, vtd_vblank, vtd_field_id} <= {vid_hblank, vid_vblank, vid_field_id};
      data_1 <= vid_data;

      {de_2, vsync_2, vblank_2} <= {vtd_active_video, vtd_vsync, vtd_vblank};
      data_2 <= data_1;
      sof_2 <= starts_line && sof_due;
      sof_armed <= sof_due && !starts_line;
      if (starts_line) in_frame <= enabled && (in_frame || sof_due);
      if (starts_line && sof_due) field <= vtd_field_id;
    end

    if (arrives) word <= {field, sof_2, !vtd_active_video, data_2};
    word_valid <= arrives || (word_valid && !w_ready);
    line_open <= de_2 && in_frame;
    wr_error <= loses;
    overflow <= loses || (overflow && !(arrives && sof_2));

    if (rst) sof_armed <= 1'b0;
    if (rst || w_halted) {in_frame, word_valid, wr_error, overflow} <= 4'b0;
  end

  // The stream's clock.

  wire [WORD-1:0] r_data;
  wire [LEVEL-1:0] r_level;
  wire [DATA_WIDTH-1:0] m_data;
  wire r_valid, r_halted, has_room, within_line;
  logic reading;

  axv_async_fifo #(.WIDTH(WORD), .DEPTH(FIFO_DEPTH)) u_fifo (
      .w_clk(vid_in_clk),
      .w_reset(rst),
      .w_data(word),
      .w_valid(word_valid),
      .r_clk(aclk),
      .r_reset(!aresetn),
      .r_ready(aclken && reading && has_room),
      .*
  );

  // Having run empty, the FIFO is left until it holds its cushion or the end of a line.
  wire cushioned = $signed({1'b0, r_level}) >= $signed((LEVEL + 1)'(HYSTERESIS - 1));

  axv_synchronizer u_line (.clk(aclk), .d(line_open), .q(within_line));

  always_ff @(posedge aclk)
    reading <= !r_halted && (!within_line || cushioned || (reading && r_valid));

  // `rst` does not reach this, so a beat that has been offered stays.
  axv_skid #(.WIDTH(WORD)) u_output (
      .clk(aclk),
      .clken(aclken),
      .resetn(aresetn),
      .s_data(r_data),
      .s_valid(r_valid && reading),
      .s_ready(has_room),
      .m_data({fid, m_axis_video_tuser, m_axis_video_tlast, m_data}),
      .m_valid(m_axis_video_tvalid),
      .m_ready(m_axis_video_tready)
  );

  assign m_axis_video_tdata = TDATA_WIDTH'(m_data);
  assign empty = !r_valid && !m_axis_video_tvalid;
endmodule

`default_nettype wire
