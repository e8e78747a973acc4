// 640x480 on VGA pins, at half the clock: red counts across, green down, and blue is full. Its
// reset is active low, and its DAC's blank is tied off. `extra` lengthens each line.
module vga_card (
    input  wire       clk,
    input  wire       rst,
    input  wire [3:0] extra,
    output reg        VGA_CLK,
    output wire       VGA_HS, VGA_VS, VGA_BLANK_N,
    output wire [3:0] VGA_R, VGA_G, VGA_B
);
    reg [9:0] x, y;
    wire ends_line = x == 799 + extra;
    always @(posedge clk) begin
        VGA_CLK <= rst && !VGA_CLK;
        if (!rst) begin
            {x, y} <= 0;
        end else if (VGA_CLK) begin
            x <= ends_line ? 0 : x + 1;
            if (ends_line) y <= y == 524 ? 0 : y + 1;
        end
    end
    // The lines of vsync are counted from the start of hsync.
    wire [9:0] sync_line = x >= 656 ? y + 1 : y;
    assign VGA_HS = !(x >= 656 && x < 752);
    assign VGA_VS = !(sync_line == 490 || sync_line == 491);
    assign VGA_BLANK_N = 1;
    assign {VGA_R, VGA_G, VGA_B} = x < 640 && y < 480 ? {x[3:0], y[3:0], 4'hf} : 0;
endmodule
