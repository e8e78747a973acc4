`default_nettype none

// The pattern under the overlays, for one lane. A number in a name is the signal's stage.
module axv_tpg_background #(
    parameter int   DEPTH  = 8,
    parameter logic YUV    = 0,
    parameter int   MATRIX = 0
) (
    input  wire               clk,
    input  wire               advance,
    input  wire [        3:0] pattern,
    input  wire [       12:0] width,
    input  wire [       12:0] last_x,
    input  wire               high_definition,
    input  wire [  DEPTH-1:0] travel,
    input  wire [       12:0] x_0,
    input  wire [        8:0] x_phase_0,
    input  wire [        8:0] line_phase_1,
    input  wire [       12:0] x_3,
    input  wire [  DEPTH-1:0] y_3,
    input  wire [        2:0] y_eighth_3,
    input  wire               hatch_line_3,
    output wire [3*DEPTH-1:0] color_5           // R, G, B or Y, Cb, Cr, lowest first.
);
  localparam logic [3:0] PASSTHROUGH = 0, HORIZONTAL_RAMP = 1, VERTICAL_RAMP = 2, TEMPORAL_RAMP = 3;
  localparam logic [3:0] SOLID_RED = 4, SOLID_GREEN = 5, SOLID_BLUE = 6, SOLID_WHITE = 8;
  localparam logic [3:0] COLOR_BARS = 9, ZONE_PLATE = 10, TARTAN = 11, CROSS_HATCH = 12;
  localparam logic [3:0] COMBINED_RAMP = 14, CHECKERBOARD = 15;
  localparam logic [2:0] WHITE = 0, GREEN = 3, RED = 5, BLUE = 6, BLACK = 7;
  localparam logic [DEPTH-1:0] NEUTRAL = 1 << (DEPTH - 1), TEMPORAL_LUMA = 2;

  // One component of each of the eight bars. Weights are in parts of 10000.
  function automatic logic [8*DEPTH-1:0] bars_of(input int component, input int matrix);
    int kr, kb, red, green, blue, luma, level, whole;
    kr = matrix == 2020 ? 2627 : matrix == 709 ? 2126 : 2990;
    kb = matrix == 2020 ? 593 : matrix == 709 ? 722 : 1140;
    for (int bar = 0; bar < 8; bar = bar + 1) begin
      red = 1 - bar / 2 % 2;
      green = 1 - bar / 4;
      blue = 1 - bar % 2;
      luma = kr * red + (10000 - kr - kb) * green + kb * blue;
      whole = component == 0 ? 10000 : 2 * (10000 - (component == 1 ? kb : kr));
      level = component == 0 ? 219 * luma + 16 * whole
                             : 224 * (10000 * (component == 1 ? blue : red) - luma) + 128 * whole;
      if (YUV) level = ((level << (DEPTH - 8)) + whole / 2) / whole;
      else level = -(component == 0 ? red : component == 1 ? green : blue);
      bars_of[bar*DEPTH+:DEPTH] = level[DEPTH-1:0];
    end
  endfunction

  logic [8:0] x_phase_1, phase_2, phase_3;
  logic [2:0] bar_4;
  logic shows_bar, shows_zone_plate;
  wire [2:0] x_eighth_3;
  wire [DEPTH-1:0] grey_4;

  axv_tpg_eighth u_eighth (.size(width), .position(x_0), .eighth(x_eighth_3), .*);
  axv_tpg_cosine #(.DEPTH(DEPTH), .LIMITED(YUV)) u_cosine (.phase(phase_3), .code(grey_4), .*);

  always_ff @(posedge clk) begin
    shows_bar <= pattern > TEMPORAL_RAMP && pattern != COMBINED_RAMP;
    shows_zone_plate <= pattern == ZONE_PLATE;
    if (advance) begin
      x_phase_1 <= x_phase_0;
      phase_2 <= x_phase_1 + line_phase_1;
      phase_3 <= phase_2;
      case (pattern)
        SOLID_RED: bar_4 <= RED;
        SOLID_GREEN: bar_4 <= GREEN;
        SOLID_BLUE: bar_4 <= BLUE;
        SOLID_WHITE: bar_4 <= WHITE;
        COLOR_BARS: bar_4 <= x_eighth_3;
        TARTAN: bar_4 <= x_eighth_3 + y_eighth_3;
        CROSS_HATCH: bar_4 <= hatch_line_3 || x_3[4:0] == 0 || x_3 == last_x ? WHITE : BLACK;
        CHECKERBOARD: bar_4 <= x_3[4] == y_3[4] ? WHITE : BLACK;
        default: bar_4 <= BLACK;
      endcase
    end
  end

  for (genvar c = 0; c < 3; c = c + 1) begin : g_component
    localparam logic [8*DEPTH-1:0] SD_BARS = bars_of(c, MATRIX == 0 ? 601 : MATRIX);
    localparam logic [8*DEPTH-1:0] HD_BARS = bars_of(c, MATRIX == 0 ? 709 : MATRIX);

    // Every ramp is the sum of some of x, y and a base. Pass-through without an input is none.
    logic adds_x, adds_y;
    logic [DEPTH-1:0] base, slope_4, value_5;
    wire [8*DEPTH-1:0] bars = high_definition ? HD_BARS : SD_BARS;

    always_ff @(posedge clk) begin
      adds_x <= pattern == HORIZONTAL_RAMP || (pattern == COMBINED_RAMP && c != 2);
      adds_y <= pattern == VERTICAL_RAMP || (pattern == COMBINED_RAMP && c != 1);
      base <= pattern == PASSTHROUGH ? '0
            : pattern == TEMPORAL_RAMP && YUV && c == 0 ? TEMPORAL_LUMA : travel;
      if (advance) begin
        slope_4 <= (adds_x ? x_3[DEPTH-1:0] : '0) + (adds_y ? y_3 : '0);
        if (shows_zone_plate) value_5 <= YUV && c != 0 ? NEUTRAL : grey_4;
        else if (shows_bar) value_5 <= bars[bar_4*DEPTH+:DEPTH];
        else value_5 <= slope_4 + base;
      end
    end
    assign color_5[c*DEPTH+:DEPTH] = value_5;
  end
endmodule

`default_nettype wire
