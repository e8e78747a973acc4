`default_nettype none

// The zone plate's phase along one axis: sweep * (p - size / 2)^2 >> 8, at p = FIRST,
// FIRST + STRIDE and so on. Two additions take it from one to the next, and the values to start
// from are multiplied out serially in the first 36 steps of a frame's setup.
module axv_tpg_parabola #(
    parameter int FIRST  = 0,
    parameter int STRIDE = 1   // A power of two.
) (
    input  wire        clk,
    input  wire        advance,
    input  wire [ 5:0] step,
    input  wire [11:0] centre,
    input  wire [16:0] sweep,    // From step 1 on.
    input  wire        restart,
    input  wire        move,
    output wire [ 8:0] phase
);
  localparam int SHIFT = $clog2(STRIDE);

  logic [16:0] distance, first_slope, first_value, slope, value;
  logic once, twice, finish;

  always_ff @(posedge clk)
    if (advance) begin
      once <= step <= 16;
      twice <= step >= 17 && step <= 33;
      finish <= step == 34;

      distance <= {distance[15:0], distance[16]};
      if (once) first_slope <= (first_slope << 1) + (distance[16] ? sweep : 17'b0);
      if (twice) first_value <= (first_value << 1) + (distance[16] ? first_slope : 17'b0);
      if (finish) first_slope <= (first_slope << (SHIFT + 1)) + (sweep << (2 * SHIFT));
      if (step == 0) begin
        distance <= 17'(FIRST) - 17'(centre);
        first_slope <= 0;
        first_value <= 0;
      end

      if (restart) begin
        value <= first_value;
        slope <= first_slope;
      end else if (move) begin
        value <= value + slope;
        slope <= slope + (sweep << (2 * SHIFT + 1));
      end
    end

  assign phase = value[16:8];
endmodule

`default_nettype wire
