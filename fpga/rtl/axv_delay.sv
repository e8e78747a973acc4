`default_nettype none

// Carries a value past STAGES stages of a pipeline.
module axv_delay #(
    parameter int WIDTH  = 1,
    parameter int STAGES = 1
) (
    input  wire             clk,
    input  wire             advance,
    input  wire [WIDTH-1:0] d,
    output wire [WIDTH-1:0] q
);
  logic [STAGES*WIDTH-1:0] stages;
  wire [(STAGES+1)*WIDTH-1:0] chain = {stages, d};

  always_ff @(posedge clk) if (advance) stages <= chain[STAGES*WIDTH-1:0];
  assign q = chain[STAGES*WIDTH+:WIDTH];
endmodule

`default_nettype wire
