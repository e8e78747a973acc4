// XPM's FIFOs. See UG974.

// Counts are in words of each side. The narrower side's first word is the lowest of the wider's.
// A write shows after WRITE_DELAY read clocks, and a read after READ_DELAY write clocks.
module axivideo_fifo #(
    parameter WRITE_WIDTH = 1, READ_WIDTH = 1, CAPACITY = 2, WRITE_DELAY = 0, READ_DELAY = 0
) (
    input write_clock, read_clock, clear, flush, write, read,
    input [WRITE_WIDTH-1:0] in,
    output [READ_WIDTH-1:0] head,
    output [31:0] write_count, read_count,
    output full, empty
);
    localparam UNIT = WRITE_WIDTH < READ_WIDTH ? WRITE_WIDTH : READ_WIDTH;
    localparam WRITES = WRITE_WIDTH / UNIT, READS = READ_WIDTH / UNIT;
    localparam SIZE = 1 << $clog2(CAPACITY * WRITES);
    reg [UNIT-1:0] memory [0:SIZE-1];
    reg [31:0] written = 0, taken = 0;
    wire [31:0] written_seen, taken_seen;
    axivideo_delay #(32, WRITE_DELAY) there (
        .clock(read_clock), .clear(clear), .in(written), .out(written_seen));
    axivideo_delay #(32, READ_DELAY) back (
        .clock(write_clock), .clear(clear), .in(taken), .out(taken_seen));
    wire signed [31:0] waiting = written_seen - taken;
    assign write_count = (written - taken_seen + WRITES - 1) / WRITES;
    assign read_count = waiting < 0 ? 0 : waiting / READS;
    assign {full, empty} = {write_count >= CAPACITY, read_count == 0};

    always @(posedge write_clock or posedge clear)
        if (clear) written <= 0;
        else if (write && !full && !flush) written <= written + WRITES;
    always @(posedge read_clock or posedge clear)
        if (clear) taken <= 0;
        else if (flush) taken <= written;
        else if (read && !empty) taken <= taken + READS;
    for (genvar part = 0; part < WRITES; part++)
        always @(posedge write_clock)
            if (write && !full) memory[(written + part) % SIZE] <= in[part*UNIT +: UNIT];
    for (genvar part = 0; part < READS; part++)
        assign head[part*UNIT +: UNIT] = memory[(taken + part) % SIZE];
endmodule

// The value of a string of hexadecimal digits.
module axivideo_hex #(parameter WIDTH = 1, TEXT = "0") (output [WIDTH-1:0] value);
    for (genvar place = 0; place < WIDTH; place++) begin
        localparam [7:0] LETTER = TEXT >> place / 4 * 8;
        localparam [3:0] DIGIT = LETTER[3:0] + (LETTER > "9" ? 9 : 0);
        assign value[place] = DIGIT[place % 4];
    end
endmodule

// With CDC_SYNC_STAGES at 0, it is the synchronous FIFO.
module xpm_fifo_async #(
    parameter CASCADE_HEIGHT = 0, CDC_SYNC_STAGES = 2, DOUT_RESET_VALUE = "0", ECC_MODE = "no_ecc",
    parameter EN_SIM_ASSERT_ERR = "warning", FIFO_MEMORY_TYPE = "auto", FIFO_READ_LATENCY = 1,
    parameter FIFO_WRITE_DEPTH = 2048, FULL_RESET_VALUE = 0, PROG_EMPTY_THRESH = 10,
    parameter PROG_FULL_THRESH = 10, RD_DATA_COUNT_WIDTH = 1, READ_DATA_WIDTH = 32,
    parameter READ_MODE = "std", RELATED_CLOCKS = 0, SIM_ASSERT_CHK = 0, USE_ADV_FEATURES = "0707",
    parameter WAKEUP_TIME = 0, WRITE_DATA_WIDTH = 32, WR_DATA_COUNT_WIDTH = 1
) (
    input rst, wr_clk, wr_en, rd_clk, rd_en, sleep, injectsbiterr, injectdbiterr,
    input [WRITE_DATA_WIDTH-1:0] din,
    output [READ_DATA_WIDTH-1:0] dout,
    output [WR_DATA_COUNT_WIDTH-1:0] wr_data_count,
    output [RD_DATA_COUNT_WIDTH-1:0] rd_data_count,
    output full, almost_full, prog_full, overflow, wr_ack, wr_rst_busy,
    output empty, almost_empty, prog_empty, underflow, data_valid, rd_rst_busy, sbiterr, dbiterr
);
    localparam FWFT = READ_MODE == "fwft" || READ_MODE == "FWFT";
    localparam CROSSING = CDC_SYNC_STAGES == 0 ? 0 : CDC_SYNC_STAGES + 2;
    localparam CAPACITY = FIFO_WRITE_DEPTH - (CROSSING > 0 ? 1 : 0) +
                          (FWFT ? 2 * READ_DATA_WIDTH / WRITE_DATA_WIDTH : 0);
    localparam READ_DEPTH = FIFO_WRITE_DEPTH * WRITE_DATA_WIDTH / READ_DATA_WIDTH;
    // A count that is too narrow for the depth loses its lowest bits.
    localparam WRITE_CUT = $clog2(FIFO_WRITE_DEPTH) - WR_DATA_COUNT_WIDTH;
    localparam READ_CUT = $clog2(READ_DEPTH) - RD_DATA_COUNT_WIDTH;

    reg [2:0] resetting = 0;
    always @(posedge wr_clk) resetting <= rst ? 3'b111 : resetting >> 1;
    assign {wr_rst_busy, rd_rst_busy} = {2{resetting[0]}};

    wire [15:0] features;
    wire [READ_DATA_WIDTH-1:0] head, idle, late;
    wire [31:0] writes, reads;
    wire is_full, valid;
    axivideo_hex #(16, USE_ADV_FEATURES) enabled (features);
    axivideo_hex #(READ_DATA_WIDTH, DOUT_RESET_VALUE) reset_value (idle);
    axivideo_fifo #(WRITE_DATA_WIDTH, READ_DATA_WIDTH, CAPACITY, CROSSING + 2 * FWFT, CROSSING) fifo (
        .write_clock(wr_clk), .read_clock(rd_clk), .clear(wr_rst_busy), .write(wr_en), .read(rd_en),
        .in(din), .head(head), .write_count(writes), .read_count(reads), .full(is_full),
        .empty(empty));

    // Data are kept as their difference from the reset value.
    reg [READ_DATA_WIDTH-1:0] last = 0;
    reg refused = 0, accepted = 0, starved = 0;
    always @(posedge wr_clk) {refused, accepted} <= !wr_en ? 0 : is_full || wr_rst_busy ? 2 : 1;
    always @(posedge rd_clk) begin
        starved <= rd_en && empty;
        last <= rd_rst_busy ? 0 : rd_en && !empty ? head ^ idle : last;
    end
    axivideo_delay #(READ_DATA_WIDTH, FIFO_READ_LATENCY - 1) data (
        .clock(rd_clk), .clear(rd_rst_busy), .in(last), .out(late));
    axivideo_delay #(1, FIFO_READ_LATENCY) validity (
        .clock(rd_clk), .clear(rd_rst_busy), .in(rd_en && !empty), .out(valid));
    assign dout = !FWFT ? late ^ idle : empty ? last ^ idle : head;

    wire held_full = wr_rst_busy && FULL_RESET_VALUE;
    assign full = is_full || held_full;
    assign overflow = features[0] && refused;
    assign prog_full = features[1] && (writes >= PROG_FULL_THRESH || held_full);
    assign wr_data_count = features[2] ? writes >> (WRITE_CUT > 0 ? WRITE_CUT : 0) : 0;
    assign almost_full = features[3] && (writes >= CAPACITY - 1 || held_full);
    assign wr_ack = features[4] && accepted;
    assign underflow = features[8] && starved;
    assign prog_empty = features[9] && reads <= PROG_EMPTY_THRESH;
    assign rd_data_count = features[10] ? reads >> (READ_CUT > 0 ? READ_CUT : 0) : 0;
    assign almost_empty = features[11] && reads <= 1;
    assign data_valid = features[12] && (FWFT ? !empty : valid);
    assign {sbiterr, dbiterr} = 0;
endmodule

module xpm_fifo_sync #(
    parameter CASCADE_HEIGHT = 0, DOUT_RESET_VALUE = "0", ECC_MODE = "no_ecc",
    parameter EN_SIM_ASSERT_ERR = "warning", FIFO_MEMORY_TYPE = "auto", FIFO_READ_LATENCY = 1,
    parameter FIFO_WRITE_DEPTH = 2048, FULL_RESET_VALUE = 0, PROG_EMPTY_THRESH = 10,
    parameter PROG_FULL_THRESH = 10, RD_DATA_COUNT_WIDTH = 1, READ_DATA_WIDTH = 32,
    parameter READ_MODE = "std", SIM_ASSERT_CHK = 0, USE_ADV_FEATURES = "0707",
    parameter WAKEUP_TIME = 0, WRITE_DATA_WIDTH = 32, WR_DATA_COUNT_WIDTH = 1
) (
    input rst, wr_clk, wr_en, rd_en, sleep, injectsbiterr, injectdbiterr,
    input [WRITE_DATA_WIDTH-1:0] din,
    output [READ_DATA_WIDTH-1:0] dout,
    output [WR_DATA_COUNT_WIDTH-1:0] wr_data_count,
    output [RD_DATA_COUNT_WIDTH-1:0] rd_data_count,
    output full, almost_full, prog_full, overflow, wr_ack, wr_rst_busy,
    output empty, almost_empty, prog_empty, underflow, data_valid, rd_rst_busy, sbiterr, dbiterr
);
    xpm_fifo_async #(
        .CDC_SYNC_STAGES(0), .DOUT_RESET_VALUE(DOUT_RESET_VALUE), .READ_MODE(READ_MODE),
        .FIFO_READ_LATENCY(FIFO_READ_LATENCY), .FIFO_WRITE_DEPTH(FIFO_WRITE_DEPTH),
        .FULL_RESET_VALUE(FULL_RESET_VALUE), .USE_ADV_FEATURES(USE_ADV_FEATURES),
        .PROG_EMPTY_THRESH(PROG_EMPTY_THRESH), .PROG_FULL_THRESH(PROG_FULL_THRESH),
        .RD_DATA_COUNT_WIDTH(RD_DATA_COUNT_WIDTH), .WR_DATA_COUNT_WIDTH(WR_DATA_COUNT_WIDTH),
        .READ_DATA_WIDTH(READ_DATA_WIDTH), .WRITE_DATA_WIDTH(WRITE_DATA_WIDTH)
    ) fifo (.rd_clk(wr_clk), .*);
endmodule

module xpm_fifo_axis #(
    parameter CASCADE_HEIGHT = 0, CDC_SYNC_STAGES = 2, CLOCKING_MODE = "common_clock",
    parameter ECC_MODE = "no_ecc", EN_SIM_ASSERT_ERR = "warning", FIFO_DEPTH = 2048,
    parameter FIFO_MEMORY_TYPE = "auto", PACKET_FIFO = "false", PROG_EMPTY_THRESH = 10,
    parameter PROG_FULL_THRESH = 10, RD_DATA_COUNT_WIDTH = 1, RELATED_CLOCKS = 0,
    parameter SIM_ASSERT_CHK = 0, TDATA_WIDTH = 32, TDEST_WIDTH = 1, TID_WIDTH = 1,
    parameter TUSER_WIDTH = 1, USE_ADV_FEATURES = "1000", WR_DATA_COUNT_WIDTH = 1
) (
    input s_aclk, m_aclk, s_aresetn, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input injectsbiterr_axis, injectdbiterr_axis,
    input [TDATA_WIDTH-1:0] s_axis_tdata,
    input [TDATA_WIDTH/8-1:0] s_axis_tstrb, s_axis_tkeep,
    input [TID_WIDTH-1:0] s_axis_tid,
    input [TDEST_WIDTH-1:0] s_axis_tdest,
    input [TUSER_WIDTH-1:0] s_axis_tuser,
    output s_axis_tready, m_axis_tvalid, m_axis_tlast, sbiterr_axis, dbiterr_axis,
    output almost_full_axis, prog_full_axis, almost_empty_axis, prog_empty_axis,
    output [TDATA_WIDTH-1:0] m_axis_tdata,
    output [TDATA_WIDTH/8-1:0] m_axis_tstrb, m_axis_tkeep,
    output [TID_WIDTH-1:0] m_axis_tid,
    output [TDEST_WIDTH-1:0] m_axis_tdest,
    output [TUSER_WIDTH-1:0] m_axis_tuser,
    output [WR_DATA_COUNT_WIDTH-1:0] wr_data_count_axis,
    output [RD_DATA_COUNT_WIDTH-1:0] rd_data_count_axis
);
    localparam WIDTH = TDATA_WIDTH + TDATA_WIDTH / 8 * 2 + TID_WIDTH + TDEST_WIDTH + TUSER_WIDTH + 1;
    localparam STAGES = CLOCKING_MODE == "common_clock" ? 0 : CDC_SYNC_STAGES;
    wire read_clock = STAGES == 0 ? s_aclk : m_aclk;
    wire full, empty, busy, full_seen;

    // A packet waits for its TLAST, or for the FIFO to fill.
    reg [31:0] packets_in = 0, packets_out = 0;
    reg flowing = 0;
    wire [31:0] packets_seen;
    axivideo_delay #(33, STAGES) there (
        .clock(read_clock), .in({full && !busy, packets_in}), .out({full_seen, packets_seen}));
    always @(posedge s_aclk)
        packets_in <= busy ? 0 : packets_in + (s_axis_tvalid && !full && s_axis_tlast);
    always @(posedge read_clock)
        if (busy) {flowing, packets_out} <= 0;
        else if (m_axis_tvalid && m_axis_tready && m_axis_tlast)
            {flowing, packets_out} <= {1'b0, packets_out + 32'd1};
        else if (full_seen) flowing <= 1;
    assign s_axis_tready = !full;
    assign m_axis_tvalid =
        !empty && (PACKET_FIFO != "true" || flowing || $signed(packets_seen - packets_out) > 0);

    xpm_fifo_async #(
        .CDC_SYNC_STAGES(STAGES), .READ_MODE("fwft"), .FIFO_READ_LATENCY(0), .FULL_RESET_VALUE(1),
        .FIFO_WRITE_DEPTH(FIFO_DEPTH), .USE_ADV_FEATURES(USE_ADV_FEATURES),
        .PROG_EMPTY_THRESH(PROG_EMPTY_THRESH), .PROG_FULL_THRESH(PROG_FULL_THRESH),
        .RD_DATA_COUNT_WIDTH(RD_DATA_COUNT_WIDTH), .WR_DATA_COUNT_WIDTH(WR_DATA_COUNT_WIDTH),
        .READ_DATA_WIDTH(WIDTH), .WRITE_DATA_WIDTH(WIDTH)
    ) fifo (
        .rst(!s_aresetn), .wr_clk(s_aclk), .rd_clk(read_clock), .wr_rst_busy(busy),
        .wr_en(s_axis_tvalid), .rd_en(m_axis_tvalid && m_axis_tready), .full(full), .empty(empty),
        .din({s_axis_tdata, s_axis_tstrb, s_axis_tkeep, s_axis_tid, s_axis_tdest, s_axis_tuser,
              s_axis_tlast}),
        .dout({m_axis_tdata, m_axis_tstrb, m_axis_tkeep, m_axis_tid, m_axis_tdest, m_axis_tuser,
               m_axis_tlast}),
        .almost_full(almost_full_axis), .prog_full(prog_full_axis),
        .almost_empty(almost_empty_axis), .prog_empty(prog_empty_axis),
        .wr_data_count(wr_data_count_axis), .rd_data_count(rd_data_count_axis),
        .sbiterr(sbiterr_axis), .dbiterr(dbiterr_axis));
endmodule
