// Two AXI masters that move words of 32 bits: an AXI4 one that only reads, and an AXI3 one that only
// writes. Each does a line in bursts of four beats, and runs free. A pixel on a stream is a word.
module mover (
    input rd_clk, input wr_clk, input rst,
    // Where the words come from: 0 the stream, 1 memory, 2 a count. Where they go: 0, or 1.
    input [1:0] source, input target,
    input [15:0] words, input [15:0] lines, input [31:0] stride,
    input [31:0] from, input [31:0] to,
    input twice, // It reads each frame once more before it sends it.
    input [3:0] bug,

    input [31:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready,
    input s_axis_tuser, input s_axis_tlast,
    output [31:0] m_axis_tdata, output m_axis_tvalid, input m_axis_tready,
    output m_axis_tuser, output m_axis_tlast,

    output [3:0] rd_arid, output [31:0] rd_araddr, output [7:0] rd_arlen, output [2:0] rd_arsize,
    output [1:0] rd_arburst, output rd_arvalid, input rd_arready,
    input [3:0] rd_rid, input [31:0] rd_rdata, input rd_rlast, input rd_rvalid, output rd_rready,

    output [31:0] wr_awaddr, output [3:0] wr_awlen, output [2:0] wr_awsize,
    output [1:0] wr_awburst, output wr_awvalid, input wr_awready,
    output [3:0] wr_wid, output [31:0] wr_wdata, output [3:0] wr_wstrb, output wr_wlast,
    output wr_wvalid, input wr_wready, input wr_bvalid, output wr_bready
);
    localparam SIZE = 1, LENGTH = 2, EARLY_LAST = 3, NO_LAST = 4, CHANGED_ADDRESS = 5,
               CHANGED_DATA = 6, WRAPS = 7, LOSES_A_BYTE = 8, TYPE = 9, NARROW = 10;

    reg [15:0] ar_x, ar_y, r_x, r_y, aw_x, aw_y, w_x;
    reg second_pass, rd_tick, wr_tick;
    reg [31:0] count;

    wire skips = source == 1 && twice && !second_pass;
    wire valid = !rst && (source == 0 ? s_axis_tvalid : source == 1 ? rd_rvalid && !skips : 1);
    wire ready = target ? wr_wready : m_axis_tready;
    wire [31:0] word = source == 0 ? s_axis_tdata : source == 1 ? rd_rdata : count;
    assign s_axis_tready = source == 0 && ready;

    assign rd_arid = 5;
    assign rd_araddr = from + ar_y * stride + 4 * ar_x + (bug == WRAPS ? 8 : 0) +
                       (bug == CHANGED_ADDRESS && rd_tick ? 16 : 0);
    assign rd_arlen = 3;
    assign rd_arsize = bug == SIZE ? 3 : 2;
    assign rd_arburst = bug == WRAPS ? 2 : bug == TYPE ? 3 : 1;
    assign rd_arvalid = source == 1 && !rst;
    assign rd_rready = skips || ready;

    assign m_axis_tdata = word;
    assign m_axis_tvalid = valid && !target;
    assign m_axis_tuser = r_x == 0 && r_y == 0;
    assign m_axis_tlast = r_x == words - 1;

    always @(posedge rd_clk) begin
        rd_tick <= !rd_tick;
        if (rd_arvalid && rd_arready) begin
            ar_x <= ar_x + 4 == words ? 0 : ar_x + 4;
            if (ar_x + 4 == words) ar_y <= ar_y + 1 == lines ? 0 : ar_y + 1;
        end
        if (rd_rvalid) assert (rd_rid == 5 && rd_rlast == (r_x[1:0] == 3));
        if ((rd_rvalid && skips) || (valid && ready)) begin
            count <= count + 1;
            r_x <= r_x + 1 == words ? 0 : r_x + 1;
            if (r_x + 1 == words) r_y <= r_y + 1 == lines ? 0 : r_y + 1;
            if (r_x + 1 == words && r_y + 1 == lines) second_pass <= !second_pass;
        end
        if (rst) {ar_x, ar_y, r_x, r_y, second_pass, count} <= 0;
    end

    assign wr_awaddr = to + aw_y * stride + 4 * aw_x;
    assign wr_awlen = bug == LENGTH ? 2 : 3;
    assign wr_awsize = bug == NARROW ? 1 : 2;
    assign wr_awburst = bug == LENGTH ? 2 : 1;
    assign wr_awvalid = target && !rst;
    assign wr_wid = 0;
    assign wr_wdata = word ^ {31'd0, bug == CHANGED_DATA && wr_tick};
    assign wr_wstrb = bug == LOSES_A_BYTE && w_x == 1 ? 4'b1011 : 4'b1111;
    assign wr_wlast = bug != NO_LAST && w_x[1:0] == (bug == EARLY_LAST ? 2 : 3);
    assign wr_wvalid = valid && target;
    assign wr_bready = 1;

    always @(posedge wr_clk) begin
        wr_tick <= !wr_tick;
        if (wr_awvalid && wr_awready) begin
            aw_x <= aw_x + 4 == words ? 0 : aw_x + 4;
            if (aw_x + 4 == words) aw_y <= aw_y + 1 == lines ? 0 : aw_y + 1;
        end
        if (wr_wvalid && wr_wready) w_x <= w_x + 1 == words ? 0 : w_x + 1;
        if (rst) {aw_x, aw_y, w_x} <= 0;
    end
endmodule
