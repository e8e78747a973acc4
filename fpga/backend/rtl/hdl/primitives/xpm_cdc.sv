// XPM's synchronisers. See UG974.

// STAGES registers in a row, or a wire.
module axivideo_delay #(parameter WIDTH = 1, STAGES = 1, parameter [WIDTH-1:0] INIT = 0) (
    input clock, clear, input tri1 enable, input [WIDTH-1:0] in, output [WIDTH-1:0] out);
    if (STAGES <= 0) begin
        assign out = in;
    end else begin
        reg [STAGES*WIDTH-1:0] stages = {STAGES{INIT}};
        always @(posedge clock or posedge clear)
            if (clear) stages <= {STAGES{INIT}};
            else if (enable) stages <= {stages, in};
        assign out = stages[STAGES*WIDTH-1 -: WIDTH];
    end
endmodule

module xpm_cdc_array_single #(
    parameter DEST_SYNC_FF = 4, INIT_SYNC_FF = 0, SIM_ASSERT_CHK = 0, SRC_INPUT_REG = 1, WIDTH = 2
) (input src_clk, dest_clk, input [WIDTH-1:0] src_in, output [WIDTH-1:0] dest_out);
    wire [WIDTH-1:0] sent;
    axivideo_delay #(WIDTH, SRC_INPUT_REG) source (.clock(src_clk), .in(src_in), .out(sent));
    axivideo_delay #(WIDTH, DEST_SYNC_FF) destination (.clock(dest_clk), .in(sent), .out(dest_out));
endmodule

module xpm_cdc_single #(
    parameter DEST_SYNC_FF = 4, INIT_SYNC_FF = 0, SIM_ASSERT_CHK = 0, SRC_INPUT_REG = 1
) (input src_clk, dest_clk, src_in, output dest_out);
    xpm_cdc_array_single #(DEST_SYNC_FF, 0, 0, SRC_INPUT_REG, 1) one (.*);
endmodule

module xpm_cdc_gray #(
    parameter DEST_SYNC_FF = 4, INIT_SYNC_FF = 0, REG_OUTPUT = 0, SIM_ASSERT_CHK = 0,
    parameter SIM_LOSSLESS_GRAY_CHK = 0, WIDTH = 2
) (input src_clk, dest_clk, input [WIDTH-1:0] src_in_bin, output [WIDTH-1:0] dest_out_bin);
    xpm_cdc_array_single #(DEST_SYNC_FF + REG_OUTPUT, 0, 0, 1, WIDTH) all (
        .src_in(src_in_bin), .dest_out(dest_out_bin), .*);
endmodule

module xpm_cdc_sync_rst #(
    parameter DEST_SYNC_FF = 4, INIT = 1, INIT_SYNC_FF = 0, SIM_ASSERT_CHK = 0
) (input src_rst, dest_clk, output dest_rst);
    axivideo_delay #(1, DEST_SYNC_FF, INIT) stages (.clock(dest_clk), .in(src_rst), .out(dest_rst));
endmodule

module xpm_cdc_async_rst #(parameter DEST_SYNC_FF = 4, INIT_SYNC_FF = 0, RST_ACTIVE_HIGH = 0) (
    input src_arst, dest_clk, output dest_arst);
    wire active = src_arst == (RST_ACTIVE_HIGH != 0);
    wire released;
    axivideo_delay #(1, DEST_SYNC_FF) stages (
        .clock(dest_clk), .clear(active), .in(1'b1), .out(released));
    assign dest_arst = released != (RST_ACTIVE_HIGH != 0);
endmodule

module xpm_cdc_pulse #(
    parameter DEST_SYNC_FF = 4, INIT_SYNC_FF = 0, REG_OUTPUT = 0, RST_USED = 1, SIM_ASSERT_CHK = 0
) (input src_clk, src_rst, src_pulse, dest_clk, dest_rst, output dest_pulse);
    reg previous = 0, level = 0, seen = 0;
    wire arrived;
    always @(posedge src_clk)
        {previous, level} <= RST_USED && src_rst ? 0 : {src_pulse, level ^ (src_pulse && !previous)};
    axivideo_delay #(1, DEST_SYNC_FF) stages (.clock(dest_clk), .in(level), .out(arrived));
    always @(posedge dest_clk) seen <= arrived;
    axivideo_delay #(1, REG_OUTPUT) last (
        .clock(dest_clk), .in(arrived != seen && !(RST_USED && dest_rst)), .out(dest_pulse));
endmodule

module xpm_cdc_handshake #(
    parameter DEST_EXT_HSK = 1, DEST_SYNC_FF = 4, INIT_SYNC_FF = 0, SIM_ASSERT_CHK = 0,
    parameter SRC_SYNC_FF = 4, WIDTH = 1
) (
    input src_clk, src_send, dest_clk, dest_ack, input [WIDTH-1:0] src_in,
    output src_rcv, dest_req, output [WIDTH-1:0] dest_out
);
    reg [WIDTH-1:0] held = 0, taken = 0;
    reg sending = 0, seen = 0, request = 0;
    wire arrived;
    always @(posedge src_clk) {sending, held} <= {src_send, sending ? held : src_in};
    axivideo_delay #(1, DEST_SYNC_FF) there (.clock(dest_clk), .in(sending), .out(arrived));
    always @(posedge dest_clk) begin
        {seen, request} <= {arrived, arrived && (DEST_EXT_HSK || !seen)};
        if (arrived && !seen) taken <= held;
    end
    axivideo_delay #(1, SRC_SYNC_FF) back (
        .clock(src_clk), .in(DEST_EXT_HSK ? dest_ack : seen), .out(src_rcv));
    assign {dest_req, dest_out} = {request, taken};
endmodule
