`default_nettype none

// Brings levels, or a Gray code, into the domain of `clk`. Every signal that changes domain passes
// through one of these, from a register, so `meta` is where a design's timing exceptions end.
module axv_synchronizer #(
    parameter int WIDTH = 1
) (
    input  wire             clk,
    input  wire [WIDTH-1:0] d,
    output wire [WIDTH-1:0] q
);
  (* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED" *)
  logic [WIDTH-1:0] meta = '0;
  (* ASYNC_REG = "TRUE" *)
  logic [WIDTH-1:0] stable = '0;

  always_ff @(posedge clk) begin
    meta   <= d;
    stable <= meta;
  end
  assign q = stable;
endmodule

`default_nettype wire
