`default_nettype none

// 8 * position / size, for a position below the size. A bit a stage, so three stages.
module axv_tpg_eighth (
    input  wire         clk,
    input  wire         advance,
    input  wire  [12:0] size,
    input  wire  [12:0] position,
    output logic [ 2:0] eighth
);
  // The next bit of the quotient, above the remainder.
  function automatic logic [13:0] divide(input logic [12:0] rest, input logic [12:0] by);
    logic [13:0] less;
    less   = {rest, 1'b0} - {1'b0, by};
    divide = less[13] ? {1'b0, rest[11:0], 1'b0} : {1'b1, less[12:0]};
  endfunction

  logic [12:0] rest_1, rest_2;
  logic half;
  logic [1:0] quarter;

  always_ff @(posedge clk)
    if (advance) begin
      {half, rest_1} <= divide(position, size);
      {quarter, rest_2} <= {half, divide(rest_1, size)};
      eighth <= {quarter, {rest_2, 1'b0} >= {1'b0, size}};
    end
endmodule

`default_nettype wire
