// Keeps the green of RGB. It has no TREADY and no TUSER, and the names of its data tell nothing.
module green (
    input  wire        i_clk,
    input  wire        i_reset,
    input  wire [23:0] colour,
    input  wire        in_tvalid,
    input  wire        in_tlast,
    output reg  [7:0]  grey,
    output reg         out_tvalid,
    output reg         out_tlast
);
    always @(posedge i_clk)
        {out_tvalid, out_tlast, grey} <= {in_tvalid && !i_reset, in_tlast, colour[7:0]};
endmodule

// Instantiated nowhere, and so a second top module.
module unused (input wire a, output wire b);
    assign b = a;
endmodule
