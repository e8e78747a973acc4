// A 640x480 test card on VGA pins, for a pixel clock of 25.175 MHz.
module vga_demo (
    input  wire       clk,
    input  wire       rst_n,
    output wire       vga_hsync,
    output wire       vga_vsync,
    output wire [3:0] vga_r,
    output wire [3:0] vga_g,
    output wire [3:0] vga_b
);
    reg [9:0] x, y;

    always @(posedge clk) begin
        if (!rst_n) begin
            x <= 0;
            y <= 0;
        end else if (x == 799) begin
            x <= 0;
            y <= y == 524 ? 10'd0 : y + 10'd1;
        end else begin
            x <= x + 10'd1;
        end
    end

    wire shown = x < 640 && y < 480;
    assign vga_hsync = !(x >= 656 && x < 752);
    assign vga_vsync = !(y >= 490 && y < 492);
    assign vga_r = shown ? x[7:4] : 4'd0;
    assign vga_g = shown ? y[7:4] : 4'd0;
    assign vga_b = shown ? 4'd15 : 4'd0;
endmodule
