`default_nettype none

// AXI4-Stream to clocked video or to an Intel full raster, with its own timing generator.
// See docs/rtl.md.
module axv_video_out #(
    parameter int VIDEO_FORMAT = 2,  // UG934's code: 0 YUV 4:2:2, 1 YUV 4:4:4, 2 RGB, 12 mono.
    parameter int COMPONENT_WIDTH = 8,  // 8 to 16.
    parameter int PIXELS_PER_CLOCK = 1,  // 1, 2 or 4.
    parameter int FIFO_DEPTH = 1024,  // A power of two, from 32 to 8192.
    parameter int FULL_RASTER = 0,  // Drives m_axis_video_* instead of vid_*.
    parameter int WAIT_FOR_STREAM = 0,  // The raster starts when the FIFO is first half full.

    localparam int COMPONENTS = VIDEO_FORMAT == 12 ? 1 : VIDEO_FORMAT == 0 ? 2 : 3,
    localparam int BITS = COMPONENTS * COMPONENT_WIDTH * PIXELS_PER_CLOCK,
    localparam int TDATA_WIDTH = (BITS + 7) / 8 * 8,
    localparam int RASTER_PIXEL = ((COMPONENTS + 1) * COMPONENT_WIDTH + 7) / 8 * 8
) (
    input  wire                   aclk,
    input  wire                   aclken,
    input  wire                   aresetn,
    input  wire [TDATA_WIDTH-1:0] s_axis_video_tdata,
    input  wire                   s_axis_video_tvalid,
    output wire                   s_axis_video_tready,
    input  wire                   s_axis_video_tuser,
    input  wire                   s_axis_video_tlast,

    input wire vid_out_clk,
    input wire vid_ce,
    input wire rst,

    // The timing, in pixels and in lines of a field. Change it only while `rst` is high.
    input wire [12:0] h_active,
    input wire [12:0] h_front,
    input wire [12:0] h_sync,
    input wire [12:0] h_back,
    input wire [12:0] v_active,
    input wire [12:0] v_front,
    input wire [12:0] v_sync,
    input wire [12:0] v_back,
    input wire [12:0] v_lead,        // The lines of the front porch that open the raster.
    input wire        interlaced,
    input wire [12:0] f1_front,      // The blanking before the second field.
    input wire [12:0] f1_sync,
    input wire [12:0] f1_back,
    input wire [12:0] f1_offset,     // The pixels by which its vsync trails the start of a line.
    input wire [ 3:0] active_low,    // From bit 0: hsync, vsync, hblank, vblank.
    input wire        blank_timing,  // A full raster carries the blanks, not the syncs.

    output logic [BITS-1:0] vid_data,
    output logic            vid_de,
    output logic            vid_hsync,
    output logic            vid_vsync,
    output logic            vid_hblank,
    output logic            vid_vblank,
    output logic            vid_field_id,

    output wire [RASTER_PIXEL*PIXELS_PER_CLOCK-1:0] m_axis_video_tdata,
    output wire                                     m_axis_video_tvalid,
    input  wire                                     m_axis_video_tready,
    output wire                                     m_axis_video_tuser,
    output wire                                     m_axis_video_tlast,

    output wire       locked,
    output wire       underflow,
    output wire [3:0] errors,
    output wire       wrong_size
);
  localparam int LANES = PIXELS_PER_CLOCK;
  localparam int PIXEL = COMPONENTS * COMPONENT_WIDTH;
  localparam int LEVEL = $clog2(FIFO_DEPTH) + 1;

  if ((VIDEO_FORMAT < 0 || VIDEO_FORMAT > 2) && VIDEO_FORMAT != 12) begin : g_bad_format
    axv_refuse #("axv_video_out: VIDEO_FORMAT must be 0, 1, 2 or 12") u_refuse ();
  end
  if (COMPONENT_WIDTH < 8 || COMPONENT_WIDTH > 16) begin : g_bad_width
    axv_refuse #("axv_video_out: COMPONENT_WIDTH must be 8 to 16") u_refuse ();
  end
  if (LANES != 1 && LANES != 2 && LANES != 4) begin : g_bad_lanes
    axv_refuse #("axv_video_out: PIXELS_PER_CLOCK must be 1, 2 or 4") u_refuse ();
  end
  if (FIFO_DEPTH < 32 || FIFO_DEPTH > 8192 || FIFO_DEPTH != 2 ** (LEVEL - 1)) begin : g_bad_depth
    axv_refuse #("axv_video_out: FIFO_DEPTH must be a power of two, from 32 to 8192") u_refuse ();
  end

  wire clk = vid_out_clk;
  wire reset = rst;
  wire has_room;
  wire advance = vid_ce && (FULL_RASTER == 0 || has_room);

  // The stream.

  wire [BITS+1:0] r_data;
  wire [BITS-1:0] head;
  wire [LEVEL-1:0] r_level;
  wire w_halted, r_halted, r_valid, r_ready, head_valid, head_sof, head_eol, pop, show;
  logic primed;
  logic [12:0] line_beats;

  axv_async_fifo #(.WIDTH(BITS + 2), .DEPTH(FIFO_DEPTH)) u_fifo (
      .w_clk(aclk),
      .w_reset(!aresetn),
      .w_data({s_axis_video_tuser, s_axis_video_tlast, s_axis_video_tdata[BITS-1:0]}),
      .w_valid(s_axis_video_tvalid && aclken),
      .w_ready(s_axis_video_tready),
      .r_clk(clk),
      .r_reset(rst),
      .*
  );

  axv_skid #(.WIDTH(BITS + 2)) u_head (
      .clk,
      .clken(1'b1),
      .resetn(!r_halted),
      .s_data(r_data),
      .s_valid(r_valid),
      .s_ready(r_ready),
      .m_data({head_sof, head_eol, head}),
      .m_valid(head_valid),
      .m_ready(advance && pop)
  );

  always_ff @(posedge clk) begin
    primed <= head_valid && head_sof && r_level >= LEVEL'(FIFO_DEPTH / 2);
    line_beats <= 13'((14'(h_active) + 14'(LANES - 1)) >> $clog2(LANES));
  end

  // Stage 0: the raster.

  wire valid;
  wire [LANES-1:0] active, hsync, vsync, hblank, vblank, field, starts_raster, ends_line;
  wire [LANES-1:0] in_last_beat, opens_beat;
  wire [2*LANES-1:0] place;

  axv_raster #(.LANES(LANES)) u_raster (.run(WAIT_FOR_STREAM == 0 || primed), .*);

  // Stage 1 says what it wants of the stream, and stage 2 has it.

  logic wants_beat, wants_eol, in_vblank, valid_1, valid_2;
  logic [BITS-1:0] beat, earlier_beat;

  axv_video_out_lock u_lock (
      .lines(v_active), .valid(head_valid), .sof(head_sof), .eol(head_eol), .*);

  always_ff @(posedge clk) begin
    if (advance) begin
      wants_beat <= valid && opens_beat != 0;
      wants_eol <= (opens_beat & in_last_beat) != 0;
      in_vblank <= valid && vblank[0];
      {valid_2, valid_1} <= {valid_1, valid};
      beat <= show ? head : '0;
      earlier_beat <= beat;
    end
    if (reset) {wants_beat, valid_1, valid_2} <= 3'b0;
  end

  wire [BITS-1:0] pixels;
  wire [LANES*RASTER_PIXEL-1:0] raster_pixels;
  wire [LANES-1:0] raster_sof, raster_eol;
  wire [6*LANES-1:0] levels;

  for (genvar lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
    wire de, second_field;
    wire [3:0] asserted;
    wire [1:0] from;

    assign opens_beat[lane] = active[lane] && place[2*lane+:2] == 0;

    axv_delay #(.WIDTH(10), .STAGES(2)) u_signals (
        .clk,
        .advance,
        .d({active[lane], field[lane], vblank[lane], hblank[lane], vsync[lane], hsync[lane],
            starts_raster[lane], ends_line[lane], place[2*lane+:2]}),
        .q({de, second_field, asserted, raster_sof[lane], raster_eol[lane], from})
    );

    // Where a row starts within a clock, each of its beats spills into the next clock.
    wire [BITS-1:0] source = {1'b0, from} < 3'(lane + 1) ? beat : earlier_beat;
    wire [PIXEL-1:0] pixel = de ? source[from*PIXEL+:PIXEL] : '0;
    wire [3:0] level = asserted ^ active_low;
    wire [6:0] control = {
      second_field, blank_timing ? level[3:2] : level[1:0], de, blank_timing,
      raster_sof[lane], raster_eol[lane]
    };

    // UG934 has G, B, R or Y, Cb, Cr, and Intel has B, G, R or Cb, Y, Cr: the first two swap.
    wire [PIXEL-1:0] swapped;
    for (genvar c = 0; c < COMPONENTS; c = c + 1) begin : g_component
      localparam int SLOT = COMPONENTS > 1 && c < 2 ? 1 - c : c;
      assign swapped[c*COMPONENT_WIDTH+:COMPONENT_WIDTH] =
          pixel[SLOT*COMPONENT_WIDTH+:COMPONENT_WIDTH];
    end

    assign pixels[lane*PIXEL+:PIXEL] = pixel;
    assign levels[6*lane+:6] = {de, second_field, level};
    assign raster_pixels[lane*RASTER_PIXEL+:RASTER_PIXEL] =
        RASTER_PIXEL'({control, {COMPONENT_WIDTH - 7{1'b0}}, swapped});
  end

  // Until the raster starts, clocked video rests in blanking, outside the syncs.
  always_ff @(posedge clk)
    if (FULL_RASTER != 0 || reset || !valid_2) begin
      vid_data <= '0;
      {vid_de, vid_field_id} <= 2'b0;
      {vid_vblank, vid_hblank, vid_vsync, vid_hsync} <=
          FULL_RASTER != 0 ? 4'b0 : 4'b1100 ^ active_low;
    end else if (advance) begin
      vid_data <= pixels;
      {vid_de, vid_field_id, vid_vblank, vid_hblank, vid_vsync, vid_hsync} <= levels[5:0];
    end

  axv_skid #(.WIDTH(LANES * RASTER_PIXEL + 2)) u_output (
      .clk,
      .clken(vid_ce),
      .resetn(!rst),
      .s_data(FULL_RASTER != 0 ? {raster_sof != 0, raster_eol != 0, raster_pixels} : '0),
      .s_valid(FULL_RASTER != 0 && valid_2),
      .s_ready(has_room),
      .m_data({m_axis_video_tuser, m_axis_video_tlast, m_axis_video_tdata}),
      .m_valid(m_axis_video_tvalid),
      .m_ready(m_axis_video_tready)
  );

  wire unused = &{1'b0, s_axis_video_tdata, w_halted, levels};
endmodule

`default_nettype wire
