// Verilog between two layers of VHDL. It uses one entity with two sets of generics.
module offset #(parameter AMOUNT = 0, parameter real GAIN = 1.0) (
    input [7:0] Pixel, output [7:0] Result);
    wire [11:0] first;
    adder #(.WIDTH(12), .STEP($rtoi(AMOUNT * GAIN))) wide (.a({4'd0, Pixel}), .sum(first));
    adder #(.MODE("twice")) narrow (.a(first[7:0]), .sum(Result));
endmodule

module same (input [0:0] a, output [0:0] b);
    assign b = a;
endmodule
