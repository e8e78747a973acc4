// Pixels with a valid and no marks. After each start it takes one frame of 32x8, and keeps its
// red. `border` drops so many columns and lines. With `endless` its valid stays high afterwards.
module bare_pixels (
    input  wire        clk, rst, start, enable, endless,
    input  wire [1:0]  border,
    input  wire [23:0] dIn,
    input  wire        dInValid,
    output wire        nextDin,
    output reg  [7:0]  dOut,
    output reg         dOutValid
);
    reg [8:0] count;
    reg       turn;
    assign nextDin = !count[8] && turn;
    wire takes = dInValid && nextDin;
    always @(posedge clk) begin
        turn <= !turn;
        count <= rst ? 256 : start ? 0 : count + takes;
        dOut <= dIn[23:16];
        dOutValid <= (takes && enable && count[4:0] >= border && count[7:5] >= border) ||
                     (endless && count[8]);
    end
endmodule
