// Avalon-ST Video with a ready latency of 1, through a FIFO of four. It inverts the red of video
// packets, and stops if a beat comes that its ready did not allow.
module avalon_invert (
    input  wire        csi_clk, rsi_reset,
    input  wire        eager, // It sends without waiting for ready.
    input  wire [23:0] asi_in0_data,
    input  wire        asi_in0_valid, asi_in0_startofpacket, asi_in0_endofpacket,
    output wire        asi_in0_ready,
    output reg  [23:0] aso_out0_data,
    output reg         aso_out0_valid, aso_out0_startofpacket, aso_out0_endofpacket,
    input  wire        aso_out0_ready
);
    reg [25:0] fifo[0:3];
    reg [2:0]  head, tail;
    reg        was_ready, in_video;
    wire [2:0] level = head - tail;
    wire sends = level != 0 && (aso_out0_ready || eager);
    wire [7:0] mask = in_video && !asi_in0_startofpacket ? 8'hff : 8'h00;
    assign asi_in0_ready = level < 3 && !rsi_reset;

    always @(posedge csi_clk) begin
        was_ready <= asi_in0_ready;
        if (asi_in0_valid) begin
            if (!was_ready) $fatal(1, "valid without ready");
            if (asi_in0_startofpacket) in_video <= asi_in0_data[3:0] == 0;
            fifo[head[1:0]] <= {asi_in0_startofpacket, asi_in0_endofpacket,
                                asi_in0_data ^ {mask, 16'd0}};
            head <= head + 1;
        end
        aso_out0_valid <= sends;
        {aso_out0_startofpacket, aso_out0_endofpacket, aso_out0_data} <= fifo[tail[1:0]];
        if (sends) tail <= tail + 1;
    end
endmodule
