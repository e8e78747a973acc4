// Turns frames of 8x4 grey upside down, through memory. It writes and reads a byte at a time, with
// two AXI4-Lite masters on clocks of their own.
module frame_store (
    input wr_clk, input rd_clk, input rst,
    input late, // A frame comes out only once the next has been stored.
    input [7:0] wr_tdata, input wr_tvalid, output wr_tready, input wr_tuser, input wr_tlast,
    output [7:0] rd_tdata, output rd_tvalid, input rd_tready, output rd_tuser, output rd_tlast,

    output [39:0] wr_aw_addr, output wr_aw_valid, input wr_aw_ready,
    output [127:0] wr_w_data, output [15:0] wr_w_strb, output wr_w_valid, input wr_w_ready,
    input wr_b_valid, output wr_b_ready,
    output [39:0] rd_ar_addr, output rd_ar_valid, input rd_ar_ready,
    input [127:0] rd_r_data, input rd_r_valid, output rd_r_ready
);
    localparam [39:0] BASE = 40'hf0_0000_0000;
    reg [15:0] written, answered, asked, sent;
    reg addressed;
    reg [1:0] stored_a, stored_b, stored_c;

    assign wr_aw_addr = BASE + {24'd0, written};
    assign wr_aw_valid = wr_tvalid && !addressed;
    assign wr_w_data = {16{wr_tdata}};
    assign wr_w_strb = 16'd1 << written[3:0];
    assign wr_w_valid = wr_tvalid;
    assign wr_tready = wr_w_ready;
    assign wr_b_ready = 1;
    always @(posedge wr_clk) begin
        if (wr_aw_valid && wr_aw_ready) addressed <= 1;
        if (wr_w_valid && wr_w_ready) {written, addressed} <= {written + 16'd1, 1'b0};
        if (wr_b_valid) answered <= answered + 1;
        stored_a <= answered[6:5];
        if (rst) {written, answered, addressed} <= 0;
    end

    assign rd_ar_addr = BASE + {24'd0, asked ^ 16'h18};
    assign rd_ar_valid = stored_c - asked[6:5] > {1'b0, late};
    assign rd_tdata = rd_r_data[8 * (sent[3:0] ^ 4'h8) +: 8];
    assign rd_tvalid = rd_r_valid;
    assign rd_r_ready = rd_tready;
    assign rd_tuser = sent[4:0] == 0;
    assign rd_tlast = sent[2:0] == 7;
    always @(posedge rd_clk) begin
        {stored_c, stored_b} <= {stored_b, stored_a};
        if (rd_ar_valid && rd_ar_ready) asked <= asked + 1;
        if (rd_r_valid && rd_r_ready) sent <= sent + 1;
        if (rst) {asked, sent, stored_b, stored_c} <= 0;
    end
endmodule
