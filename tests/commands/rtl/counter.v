// Draws grey frames of 8x4 in one level, with blanking, and counts them.
// Its Avalon-MM slave waits and pipelines.
module counter (
    input clk, input reset, output reg [7:0] drawn,
    output [7:0] tdata, output tvalid, input tready, output tuser, output tlast,
    input [0:0] address, input write, input [7:0] writedata, input read,
    output [7:0] readdata, output readdatavalid, output waitrequest
);
    reg [7:0] level, shown, blanking;
    reg [4:0] pixel;
    reg [1:0] waited;
    reg [2:0] reading;

    assign {tdata, tvalid, tuser, tlast} = {shown, blanking == 255, pixel == 0, pixel[2:0] == 7};
    assign waitrequest = waited != 3;
    assign readdatavalid = reading[2];
    assign readdata = reading[2] ? level : 8'hee;

    always @(posedge clk) begin
        if (!tvalid) {shown, blanking} <= {level, blanking + 8'd1};
        if (tvalid && tready) {drawn, pixel} <= {drawn, pixel} + 13'd1;
        if (tvalid && tready && pixel == 31) blanking <= 0;
        waited <= read || write ? waited + 1 : 0;
        reading <= {reading[1:0], read && !waitrequest};
        if (write && !waitrequest && address == 0) level <= writedata;
        if (reset) {level, blanking, drawn, pixel, waited, reading} <= 0;
    end
endmodule
