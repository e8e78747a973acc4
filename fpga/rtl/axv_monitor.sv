`default_nettype none

// A passive tap on a UG934 stream: counters, framing errors, handshake violations, and a CRC-32 of
// each frame that equals framecheck's checksum. See docs/rtl.md.
module axv_monitor #(
    parameter int VIDEO_FORMAT = 2,  // UG934's code: 0 YUV 4:2:2, 1 YUV 4:4:4, 2 RGB, 12 mono.
    parameter int COMPONENT_WIDTH = 8,  // 8 to 16.
    parameter int PIXELS_PER_CLOCK = 1,  // 1, 2 or 4.
    parameter int ACTIVE_COLS = 1920,  // ACTIVE_SIZE after reset.
    parameter int ACTIVE_ROWS = 1080,

    localparam int COMPONENTS = VIDEO_FORMAT == 12 ? 1 : VIDEO_FORMAT == 0 ? 2 : 3,
    localparam int TDATA_WIDTH = (COMPONENTS * COMPONENT_WIDTH * PIXELS_PER_CLOCK + 7) / 8 * 8
) (
    input wire aclk,
    input wire aclken,
    input wire aresetn,

    input wire [TDATA_WIDTH-1:0] s_axis_video_tdata,
    input wire                   s_axis_video_tvalid,
    input wire                   s_axis_video_tready,
    input wire                   s_axis_video_tuser,
    input wire                   s_axis_video_tlast,

    // For a logic analyser. The last two are high for a clock.
    output wire  [31:0] frame_crc,
    output wire         frame_done,
    output logic [ 4:0] errors,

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
  localparam int LANES = PIXELS_PER_CLOCK;
  localparam int DEPTH = COMPONENT_WIDTH;
  // In memory, a deep sample has the top of 16 bits, and three of them follow an opaque alpha.
  localparam int SAMPLE = DEPTH > 8 ? 16 : 8;
  localparam int ALPHA = DEPTH > 8 && COMPONENTS == 3 ? 1 : 0;
  localparam int PIXEL = (ALPHA + COMPONENTS) * SAMPLE;

  localparam logic [11:0] CONTROL = 12'h000, VERSION = 12'h010, ACTIVE_SIZE = 12'h020;
  localparam logic [11:0] FRAME_CRC = 12'h100;
  localparam logic [31:0] VERSION_WORD = 32'h0100_0000;
  localparam int SW_ENABLE = 0, SW_RESET = 31;
  localparam int COUNTERS = 8;

  if ((VIDEO_FORMAT < 0 || VIDEO_FORMAT > 2) && VIDEO_FORMAT != 12) begin : g_bad_format
    axv_refuse #("axv_monitor: VIDEO_FORMAT must be 0, 1, 2 or 12") u_refuse ();
  end
  if (DEPTH < 8 || DEPTH > 16) begin : g_bad_width
    axv_refuse #("axv_monitor: COMPONENT_WIDTH must be 8 to 16") u_refuse ();
  end
  if (LANES != 1 && LANES != 2 && LANES != 4) begin : g_bad_lanes
    axv_refuse #("axv_monitor: PIXELS_PER_CLOCK must be 1, 2 or 4") u_refuse ();
  end
  if (ACTIVE_COLS < 1 || ACTIVE_COLS > 8191) begin : g_bad_cols
    axv_refuse #("axv_monitor: ACTIVE_COLS must be 1 to 8191") u_refuse ();
  end
  if (ACTIVE_ROWS < 1 || ACTIVE_ROWS > 8191) begin : g_bad_rows
    axv_refuse #("axv_monitor: ACTIVE_ROWS must be 1 to 8191") u_refuse ();
  end

  wire clk = aclk;
  wire [3:0] write_bytes;
  wire [11:0] write_offset, read_offset;
  wire [31:0] write_data, read_data, control, size, status_data;
  logic reset, frame_started;

  axv_axil_port u_port (.*);
  axv_register #(.OFFSET(CONTROL), .FIELDS(32'h8000_0001), .RESET(1)) u_control (
      .raise(32'b0), .value(control), .*);
  axv_register #(
      .OFFSET(ACTIVE_SIZE), .FIELDS(32'h1fff_1fff), .RESET(ACTIVE_ROWS << 16 | ACTIVE_COLS)
  ) u_size (.raise(32'b0), .value(size), .*);
  axv_status #(.ERRORS(5)) u_status (.read_data(status_data), .frame_ended(frame_done), .*);

  always_ff @(posedge clk) reset <= !aresetn || (!reset && control[SW_RESET]);

  // Stage 1 loads the stream with one register a wire. Stage 2 is the clock before it.

  logic [TDATA_WIDTH+1:0] offer_1, offer_2;
  logic sampled, valid_1, ready_1, stalled, stall_is_faulted;

  wire sof = offer_1[TDATA_WIDTH+1];
  wire eol = offer_1[TDATA_WIDTH];
  wire take = sampled && valid_1 && ready_1;
  wire broken = stalled && (!valid_1 || offer_1 != offer_2);

  always_ff @(posedge clk) begin
    offer_1 <= {s_axis_video_tuser, s_axis_video_tlast, s_axis_video_tdata};
    {valid_1, ready_1} <= {s_axis_video_tvalid, s_axis_video_tready};
    sampled <= aclken && aresetn && (control[SW_ENABLE] || reset);
    if (sampled) begin
      offer_2 <= offer_1;
      stalled <= valid_1 && !ready_1;
      stall_is_faulted <= valid_1 && !ready_1 && (stall_is_faulted || broken);
    end
    if (reset || !control[SW_ENABLE]) {stalled, stall_is_faulted} <= 2'b0;
  end

  // The framing.

  logic [12:0] last_beat, last_line;
  logic [1:0] next_unused, frame_unused, unused_lanes;
  logic kept, line_ended, frame_ended;
  wire in_frame, keep, fills_line, on_last_line;
  wire [3:0] beat_errors;

  wire [1:0] line_unused = sof ? next_unused : frame_unused;

  axv_framer u_framer (.seek(reset || !control[SW_ENABLE]), .errors(beat_errors), .*);

  always_ff @(posedge clk) begin
    last_beat <= (size[12:0] - 1'b1) >> $clog2(LANES);
    last_line <= size[28:16] - 1'b1;
    next_unused <= -size[1:0] & 2'(LANES - 1);
    if (take) frame_unused <= line_unused;

    unused_lanes <= fills_line && LANES > 1 ? line_unused : 2'b0;
    frame_started <= take && sof;
    kept <= take && keep;
    line_ended <= take && in_frame && eol;
    frame_ended <= take && in_frame && eol && on_last_line;
    errors <= {sampled && broken && !stall_is_faulted, take ? beat_errors : 4'b0};
    if (reset) {frame_started, kept, line_ended, frame_ended, errors} <= 9'b0;
  end

  // The checksum, of the bytes that the frame has in memory.

  wire [LANES*PIXEL-1:0] pixels;

  for (genvar lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
    if (ALPHA != 0) begin : g_alpha
      assign pixels[lane*PIXEL+:SAMPLE] = '1;
    end
    for (genvar c = 0; c < COMPONENTS; c = c + 1) begin : g_component
      // UG934's RGB is G, B, R.
      localparam int SLOT = lane * COMPONENTS + (VIDEO_FORMAT == 2 ? (c + 2) % 3 : c);
      assign pixels[lane*PIXEL+(ALPHA+c)*SAMPLE+:SAMPLE] =
          SAMPLE'(offer_2[SLOT*DEPTH+:DEPTH]) << (SAMPLE - DEPTH);
    end
  end

  axv_frame_crc #(.PIXEL(PIXEL), .LANES(LANES)) u_crc (
      .start(frame_started), .valid(kept), .finish(frame_ended), .crc(frame_crc), .done(frame_done),
      .*);

  // The counters: frames, lines and pixels as UG934's SYSDEBUG0 to 2, and then each error.

  logic [2:0] new_pixels;
  wire [COUNTERS-1:0] events = {errors, 1'b0, line_ended, frame_done};
  wire [32*COUNTERS-1:0] addressed;

  always_ff @(posedge clk) new_pixels <= kept && !reset ? 3'(LANES) - 3'(unused_lanes) : 3'b0;

  for (genvar i = 0; i < COUNTERS; i = i + 1) begin : g_counter
    localparam int OFFSET = i < 3 ? 'h014 + 4 * i : 'h104 + 4 * (i - 3);
    logic [31:0] count;

    always_ff @(posedge clk)
      if (reset) count <= 0;
      else if (i == 2) count <= count + 32'(new_pixels);
      else if (events[i]) count <= count + 1'b1;
    assign addressed[32*i+:32] = read_offset == 12'(OFFSET) ? count : 32'b0;
  end

  function automatic logic [31:0] any_of(input logic [32*COUNTERS-1:0] words);
    any_of = 0;
    for (int i = 0; i < COUNTERS; i = i + 1) any_of = any_of | words[32*i+:32];
  endfunction

  assign read_data = any_of(addressed) | status_data
                   | (read_offset == CONTROL ? control : 32'b0)
                   | (read_offset == VERSION ? VERSION_WORD : 32'b0)
                   | (read_offset == ACTIVE_SIZE ? size : 32'b0)
                   | (read_offset == FRAME_CRC ? frame_crc : 32'b0);
endmodule

`default_nettype wire
