// Passes clocked video on at each rising edge of its pixel enable.
module enable_edges (
    input  wire        clk, ce_pix, hblank_in, vblank_in,
    input  wire [23:0] rgb_in,
    output reg         hblank_out, vblank_out,
    output reg  [23:0] rgb_out
);
    reg was = 1;
    always @(posedge clk) begin
        was <= ce_pix;
        if (ce_pix && !was)
            {hblank_out, vblank_out, rgb_out} <= {hblank_in, vblank_in, rgb_in};
    end
endmodule
