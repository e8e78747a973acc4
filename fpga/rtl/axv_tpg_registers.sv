`default_nettype none

// The pattern generator's registers: PG103's map, as version 6 has it.
module axv_tpg_registers (
    input  wire         clk,
    input  wire         resetn,
    input  wire  [ 3:0] write_bytes,
    input  wire  [11:0] write_offset,
    input  wire  [31:0] write_data,
    input  wire  [11:0] read_offset,
    output wire  [31:0] read_data,
    output wire         irq,

    output logic       reset,          // By the pin or by software.
    output wire        enabled,
    output logic       written,        // Something that the next frame depends on.
    input  wire        commit,         // Between frames.
    input  wire        in_frame,
    input  wire        frame_started,
    input  wire        frame_ended,
    input  wire  [3:0] errors,

    // The working set, which changes only on `commit`.
    output wire [12:0] width,
    output wire [12:0] height,
    output wire [ 3:0] pattern,
    output wire [ 2:0] mask,
    output wire [ 7:0] speed,            // Zero without MOTION; likewise the next three.
    output wire [12:0] box_size,
    output wire [15:0] stuck_threshold,
    output wire [ 7:0] noise_gain,
    output wire [23:0] box_color,
    output wire        hairs,
    output wire [12:0] hair_x,
    output wire [12:0] hair_y,
    output wire [31:0] zone_horizontal,
    output wire [31:0] zone_vertical
);
  localparam logic [11:0] CONTROL = 12'h000, VERSION = 12'h010;
  localparam logic [31:0] VERSION_WORD = 32'h0600_0000;
  localparam int SW_ENABLE = 0, REG_UPDATE = 1, FRAME_SYNC_RESET = 30, SW_RESET = 31;

  localparam int SETTINGS = 11;
  localparam int ROW = 12 + 32 + 32;
  localparam logic [SETTINGS*ROW-1:0] TABLE = {
    // Offset, fields, reset value.
    {12'h124, 32'h0000_0007, 32'h0000_0004},  // 10 BAYER_PHASE
    {12'h120, 32'h0000_00ff, 32'h0000_0000},  //  9 NOISE_GAIN
    {12'h11c, 32'h0000_ffff, 32'h0000_0000},  //  8 STUCK_PIXEL_THRESH
    {12'h118, 32'h00ff_ffff, 32'h0000_0000},  //  7 BOX_COLOR
    {12'h114, 32'h0000_1fff, 32'h0000_0032},  //  6 BOX_SIZE
    {12'h110, 32'hffff_ffff, 32'h0000_0001},  //  5 ZPLATE_VER_CONTROL
    {12'h10c, 32'hffff_ffff, 32'h0000_001e},  //  4 ZPLATE_HOR_CONTROL
    {12'h108, 32'h1fff_1fff, 32'h0064_0064},  //  3 CROSS_HAIRS
    {12'h104, 32'h0000_00ff, 32'h0000_0004},  //  2 MOTION_SPEED
    {12'h100, 32'h0000_17ff, 32'h0000_0000},  //  1 PATTERN_CONTROL
    {12'h020, 32'h1fff_1fff, 32'h0438_0780}   //  0 ACTIVE_SIZE
  };

  wire [31:0] control, status_data;
  wire [SETTINGS*32-1:0] addressed;
  wire [SETTINGS-1:0] selected;

  axv_register #(.OFFSET(CONTROL), .FIELDS(32'hc000_0003)) u_control (
      .raise(32'b0), .value(control), .*);
  axv_status u_status (.read_data(status_data), .*);

  for (genvar i = 0; i < SETTINGS; i = i + 1) begin : g_setting
    localparam logic [11:0] OFFSET = TABLE[i*ROW+64+:12];
    localparam logic [31:0] RESET = TABLE[i*ROW+:32];

    wire [31:0] value;
    /* verilator lint_off UNUSEDSIGNAL */  // Reserved bits.
    logic [31:0] working;
    /* verilator lint_on UNUSEDSIGNAL */

    axv_register #(.OFFSET(OFFSET), .FIELDS(TABLE[i*ROW+32+:32]), .RESET(RESET)) u_register (
        .raise(32'b0), .*);

    always_ff @(posedge clk)
      if (reset) working <= RESET;
      else if (commit && control[REG_UPDATE]) working <= value;

    assign addressed[i*32+:32] = read_offset == OFFSET ? value : 32'b0;
    assign selected[i] = write_offset == OFFSET;
  end

  function automatic logic [31:0] any_of(input logic [SETTINGS*32-1:0] words);
    any_of = 0;
    for (int i = 0; i < SETTINGS; i = i + 1) any_of = any_of | words[i*32+:32];
  endfunction

  assign read_data = any_of(addressed) | status_data | (read_offset == CONTROL ? control : 32'b0)
                   | (read_offset == VERSION ? VERSION_WORD : 32'b0);

  always_ff @(posedge clk) begin
    reset <= !resetn
          || (!reset && (control[SW_RESET] || (control[FRAME_SYNC_RESET] && !in_frame)));
    written <= write_bytes != 0 && (write_offset == CONTROL || selected != 0);
  end

  assign enabled = control[SW_ENABLE];
  assign width = g_setting[0].working[12:0];
  assign height = g_setting[0].working[28:16];
  assign pattern = g_setting[1].working[3:0];
  assign hairs = g_setting[1].working[4];
  assign mask = g_setting[1].working[8:6];
  assign speed = g_setting[1].working[12] ? g_setting[2].working[7:0] : 8'b0;
  assign hair_y = g_setting[3].working[12:0];
  assign hair_x = g_setting[3].working[28:16];
  assign zone_horizontal = g_setting[4].working;
  assign zone_vertical = g_setting[5].working;
  assign box_size = g_setting[1].working[5] ? g_setting[6].working[12:0] : 13'b0;
  assign box_color = g_setting[7].working[23:0];
  assign stuck_threshold = g_setting[1].working[9] ? g_setting[8].working[15:0] : 16'b0;
  assign noise_gain = g_setting[1].working[10] ? g_setting[9].working[7:0] : 8'b0;
endmodule

`default_nettype wire
