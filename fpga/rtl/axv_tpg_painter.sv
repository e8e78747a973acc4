`default_nettype none

// The pattern generator's pixels, as docs/patterns.md defines them: a pipeline of eight stages that
// moves as one. A number in a name is the signal's stage.
//
// Stages 0 to 5 work out from a pixel's position what is to become of each of its three components.
// The bus then takes those that it has room for, and the last stages apply them. So in 4:2:2 the
// Cr that travels with an odd pixel gets the overlays of the even one.
module axv_tpg_painter #(
    parameter int VIDEO_FORMAT = 2,
    parameter int DEPTH = 8,
    parameter int LANES = 1,
    parameter int MATRIX = 0,
    parameter int HAS_NOISE = 1,
    parameter int SETUP_STEPS = 50,
    parameter int BITS = 24
) (
    input wire clk,
    input wire reset,
    input wire advance,

    input wire [12:0] width,
    input wire [12:0] height,
    input wire [ 3:0] pattern,
    input wire [ 2:0] mask,
    input wire [ 7:0] speed,
    input wire [12:0] box_size,
    input wire [15:0] stuck_threshold,
    input wire [ 7:0] noise_gain,
    input wire [23:0] box_color,
    input wire        hairs,
    input wire [12:0] hair_x,
    input wire [12:0] hair_y,
    input wire [31:0] zone_horizontal,
    input wire [31:0] zone_vertical,
    input wire        reads_input,

    input wire            preparing,
    input wire [     5:0] step,
    input wire [    31:0] frame,
    input wire            valid,
    input wire            sof,
    input wire            eol,
    input wire [BITS-1:0] data,

    output wire            out_valid,
    output wire            out_sof,
    output wire            out_eol,
    output wire [BITS-1:0] out_data,
    output wire            empty
);
  localparam int STAGES = 8;
  localparam logic YUV = VIDEO_FORMAT != 2;
  localparam logic SUBSAMPLED = VIDEO_FORMAT == 0;
  localparam int SLOTS = SUBSAMPLED ? 2 : 3;
  // What axv_tpg_sample needs to know of a component.
  localparam int PLAN = 2 * DEPTH + 6;

  logic [STAGES:1] filled;
  wire [BITS-1:0] data_5;

  always_ff @(posedge clk)
    if (reset) filled <= 0;
    else if (advance) filled <= {filled[STAGES-1:1], valid};

  axv_delay #(.WIDTH(2), .STAGES(STAGES)) u_marks (.d({sof, eol}), .q({out_sof, out_eol}), .*);
  axv_delay #(.WIDTH(BITS), .STAGES(5)) u_data (.d(data), .q(data_5), .*);
  assign out_valid = filled[STAGES];
  assign empty = !valid && filled == 0;

  // Once a frame. Steps 1 to 8 multiply the frame's number by the speed, and steps 9 to 48 shift
  // the product into the box's two dividers.

  logic [39:0] product;
  logic [7:0] multiplier;
  logic [11:0] travel;
  logic [16:0] x_sweep, y_sweep;
  logic [8:0] first_phase;
  logic [12:0] last_x, last_y;
  logic dividing, high_definition;
  wire [12:0] box_left, box_right, box_top, box_bottom;

  always_ff @(posedge clk) begin
    if (advance) begin
      product <= step == 0 ? 40'b0 : (product << 1) + (multiplier[7] ? 40'(frame) : 40'b0);
      multiplier <= step == 0 ? speed : multiplier << 1;
      dividing <= step >= 8 && step < 48;
      if (step == 9) travel <= product[11:0];
    end
    x_sweep <= {1'b0, zone_horizontal[15:0]} + {zone_horizontal[31], zone_horizontal[31:16]};
    y_sweep <= {1'b0, zone_horizontal[15:0]} + {zone_vertical[31], zone_vertical[31:16]};
    first_phase <= zone_vertical[8:0] + travel[8:0];
    last_x <= width - 1'b1;
    last_y <= height - 1'b1;
    high_definition <= height > 576;
  end

  axv_tpg_bounce u_box_x (
      .size(width), .clear(step == 8), .shift(advance && dividing), .travel_bit(product[39]),
      .first(box_left), .beyond(box_right), .*);
  axv_tpg_bounce u_box_y (
      .size(height), .clear(step == 8), .shift(advance && dividing), .travel_bit(product[39]),
      .first(box_top), .beyond(box_bottom), .*);

  // Once a line.

  wire restart = preparing || (valid && eol);
  logic [12:0] x_0, y_0;
  logic [8:0] line_phase_1;
  logic hatch_line_3, box_line_3, hair_line_3;
  logic [DEPTH-1:0] y_3;
  wire [12:0] x_3, y_2;
  wire [8:0] y_phase_0;
  wire [2:0] y_eighth_3;
  wire [31:0] noise_word, stuck_word;

  always_ff @(posedge clk)
    if (advance) begin
      if (restart) x_0 <= 0;
      else if (valid) x_0 <= (x_0 + 13'(LANES)) & ~(13'(LANES - 1));
      if (restart) y_0 <= preparing ? 13'b0 : y_0 + 1'b1;
      line_phase_1 <= y_phase_0 + first_phase;
      y_3 <= y_2[DEPTH-1:0];
      hatch_line_3 <= y_2[4:0] == 0 || y_2 == last_y;
      box_line_3 <= y_2 >= box_top && y_2 < box_bottom;
      hair_line_3 <= y_2 == hair_y;
    end

  axv_delay #(.WIDTH(13), .STAGES(3)) u_x (.d(x_0), .q(x_3), .*);
  axv_delay #(.WIDTH(13), .STAGES(2)) u_y (.d(y_0), .q(y_2), .*);
  axv_tpg_eighth u_eighth (.size(height), .position(y_0), .eighth(y_eighth_3), .*);
  axv_tpg_parabola u_parabola (
      .centre(height[12:1]), .sweep(y_sweep), .restart(preparing), .move(valid && eol),
      .phase(y_phase_0), .*);

  // A word takes ten steps from its load. The frame's own comes first, and seeds the lines'.
  logic seeds_frame, seeds_lines;

  always_ff @(posedge clk)
    if (advance) begin
      seeds_frame <= step == 6'(SETUP_STEPS - 21);
      seeds_lines <= step == 6'(SETUP_STEPS - 11);
    end

  axv_tpg_scramble u_noise_word (
      .shift(advance && restart), .load(seeds_frame || seeds_lines),
      .seed(seeds_frame ? frame : noise_word), .word(noise_word), .*);
  axv_tpg_scramble u_stuck_word (
      .shift(advance && restart), .load(seeds_lines), .seed(32'b0), .word(stuck_word), .*);

  // Once a pixel.

  /* verilator lint_off UNUSEDSIGNAL */  // 4:2:2 drops the chroma of odd lanes.
  wire [LANES*3*PLAN-1:0] plans_5;
  /* verilator lint_on UNUSEDSIGNAL */

  for (genvar lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
    wire [12:0] x = x_3 | 13'(lane);
    wire [8:0] x_phase_0;
    wire [3*DEPTH-1:0] color_5;
    wire [3*(DEPTH+1)-1:0] noise;
    wire stuck, stuck_white, in_box, on_hair, outside;

    axv_tpg_parabola #(.FIRST(lane), .STRIDE(LANES)) u_parabola (
        .centre(width[12:1]), .sweep(x_sweep), .move(valid), .phase(x_phase_0), .*);
    axv_tpg_background #(.DEPTH(DEPTH), .YUV(YUV), .MATRIX(MATRIX)) u_background (
        .travel(travel[DEPTH-1:0]), .x_0(x_0 | 13'(lane)), .x_3(x), .*);
    axv_tpg_noise #(.DEPTH(DEPTH), .LANE(lane), .LANES(LANES)) u_noise (.move(valid), .*);
    axv_delay #(.WIDTH(3), .STAGES(2)) u_places (
        .d({
          box_line_3 && x >= box_left && x < box_right,
          hairs && (hair_line_3 || x == hair_x),
          lane != 0 && x > last_x
        }),
        .q({in_box, on_hair, outside}),
        .*
    );

    for (genvar c = 0; c < 3; c = c + 1) begin : g_component
      // BOX_COLOR is R, G, B or Cb, Cr, Y from the top. A repeated byte reaches the top code.
      localparam int BOX_BYTE = YUV ? (3 - c) % 3 : 2 - c;
      wire [7:0] box_byte = box_color[8*BOX_BYTE+:8];
      wire [DEPTH-1:0] box_code = DEPTH'({box_byte, YUV ? 8'b0 : box_byte} >> (16 - DEPTH));

      assign plans_5[(3*lane+c)*PLAN+:PLAN] = {
        reads_input && !in_box,
        in_box ? box_code : color_5[c*DEPTH+:DEPTH],
        on_hair && (c == 0 || !YUV),
        HAS_NOISE != 0 ? noise[c*(DEPTH+1)+:DEPTH+1] : {DEPTH + 1{1'b0}},
        HAS_NOISE != 0 && stuck,
        HAS_NOISE != 0 && stuck_white,
        mask[c] || outside
      };
    end

    for (genvar slot = 0; slot < SLOTS; slot = slot + 1) begin : g_slot
      localparam logic CHROMA = YUV && slot != 0;
      localparam int BLACK = CHROMA ? 128 << (DEPTH - 8) : YUV ? 16 << (DEPTH - 8) : 0;
      localparam int WHITE = CHROMA ? BLACK : YUV ? 235 << (DEPTH - 8) : (1 << DEPTH) - 1;
      localparam int AT = (lane * SLOTS + slot) * DEPTH;

      wire [PLAN-1:0] plan;

      if (!(SUBSAMPLED && CHROMA)) begin : g_own
        // UG934's RGB is G, B, R.
        assign plan = plans_5[(3*lane+(YUV?slot : (slot+1)%3))*PLAN+:PLAN];
      end else if (LANES > 1) begin : g_even_lane
        assign plan = plans_5[(3*(lane-lane%2)+1+lane%2)*PLAN+:PLAN];
      end else begin : g_even_beat
        logic [PLAN-1:0] last_cr;
        wire odd;
        axv_delay #(.STAGES(2)) u_odd (.d(x_3[0]), .q(odd), .*);
        always_ff @(posedge clk) if (advance && filled[5]) last_cr <= plans_5[2*PLAN+:PLAN];
        assign plan = odd ? last_cr : plans_5[PLAN+:PLAN];
      end

      axv_tpg_sample #(.DEPTH(DEPTH), .BLACK(DEPTH'(BLACK)), .WHITE(DEPTH'(WHITE))) u_sample (
          .clk,
          .advance,
          .passed(data_5[AT+:DEPTH]),
          .passes(plan[PLAN-1]),
          .drawn(plan[DEPTH+5+:DEPTH]),
          .on_hair(plan[DEPTH+4]),
          .noise(plan[3+:DEPTH+1]),
          .stuck(plan[2]),
          .stuck_white(plan[1]),
          .masked(plan[0]),
          .sample(out_data[AT+:DEPTH])
      );
    end
  end

  // A phase has nine bits, and a ramp as many as a component.
  wire unused = &{1'b0, zone_vertical[15:9], travel};
endmodule

`default_nettype wire
