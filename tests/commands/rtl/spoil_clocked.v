// Passes clocked video through without delay, and spoils pixel `at`. With `jitter`, the line of
// that pixel is cut short instead.
module spoil_clocked (
    input clk, rst, jitter,
    input [31:0] at,
    input in_de, in_hsync, in_vsync, input [23:0] in_data,
    output out_de, out_hsync, out_vsync, output [23:0] out_data
);
    reg [31:0] beats;
    reg [31:0] cycle = 0;
    wire here = in_de && beats == at;

    always @(posedge clk) begin
        cycle <= cycle + 1;
        beats <= rst ? 0 : beats + in_de;
        if (here) $display("beat at %0d", cycle);
    end

    assign {out_de, out_hsync, out_vsync} = {in_de && !(here && jitter), in_hsync, in_vsync};
    assign out_data = in_data ^ here;
endmodule
