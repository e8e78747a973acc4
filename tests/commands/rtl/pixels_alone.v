// Swaps red and blue in three cycles. Nothing says when its pixels come.
module pixels_alone (
    input  wire       clk,
    input  wire [7:0] in_r, in_g, in_b,
    output reg  [7:0] out_r, out_g, out_b
);
    reg [23:0] first, second;
    always @(posedge clk)
        {out_b, out_g, out_r, second, first} <= {second, first, in_r, in_g, in_b};
endmodule
