// Holds the vendors' models to their usual behaviour, and then passes video on. Any check that fails
// ends the simulation, and no beat is taken until all have been made.
module primitives_bench (
    input clk,
    input [7:0] s_tdata, input s_tvalid, s_tlast, s_tuser, output s_tready,
    output [7:0] m_tdata, output m_tvalid, m_tlast, m_tuser, input m_tready
);
    int t = 0; // The edges so far.
    always @(posedge clk) t <= t + 1;
    wire reset = t < 2, done = t > 120;
    `define AT(cycle, claim) always @(posedge clk) if (t == (cycle) && !(claim)) $fatal(1, `"claim`");

    // FIFOs of 16 are offered 20, 21 and on from cycle 20 to 43, and are read from 60 to 83.
    wire write = t >= 20 && t < 44, read = t >= 60 && t < 84;
    wire [7:0] count = t;

    wire [7:0] s_q; wire [4:0] s_n; wire s_full, s_empty, s_prog, s_over, s_under, s_valid, s_busy;
    xpm_fifo_sync #(.FIFO_WRITE_DEPTH(16), .WRITE_DATA_WIDTH(8), .READ_DATA_WIDTH(8),
                    .WR_DATA_COUNT_WIDTH(5), .USE_ADV_FEATURES("1707"), .DOUT_RESET_VALUE("a5")) standard (
        .rst(reset), .wr_clk(clk), .wr_en(write), .din(count), .rd_en(read), .dout(s_q), .full(s_full),
        .empty(s_empty), .prog_full(s_prog), .overflow(s_over), .underflow(s_under),
        .data_valid(s_valid), .wr_data_count(s_n), .wr_rst_busy(s_busy));
    `AT(2, s_busy) `AT(20, !s_busy && s_empty && s_q == 8'ha5) `AT(29, !s_prog) `AT(31, s_prog)
    `AT(35, !s_full) `AT(36, s_full && s_n == 16 && !s_over) `AT(37, s_over) `AT(60, !s_valid)
    `AT(61, s_q == 20 && s_valid) `AT(76, s_q == 35 && s_empty) `AT(77, s_under && !s_valid)

    wire [15:0] a_q; wire a_empty;
    xpm_fifo_async #(.FIFO_WRITE_DEPTH(32), .WRITE_DATA_WIDTH(8), .READ_DATA_WIDTH(16),
                     .READ_MODE("fwft"), .FIFO_READ_LATENCY(0)) widening (
        .rst(reset), .wr_clk(clk), .rd_clk(clk), .wr_en(write), .din(count), .rd_en(read), .dout(a_q),
        .empty(a_empty));
    `AT(23, a_empty) `AT(60, a_q == {8'd21, 8'd20}) `AT(71, a_q == {8'd43, 8'd42}) `AT(72, a_empty)

    wire p_valid;
    xpm_fifo_axis #(.FIFO_DEPTH(32), .TDATA_WIDTH(8), .PACKET_FIFO("true")) packets (
        .s_aclk(clk), .s_aresetn(!reset), .s_axis_tvalid(write), .s_axis_tlast(t == 43),
        .m_axis_tvalid(p_valid), .m_axis_tready(read));
    `AT(43, !p_valid) `AT(50, p_valid) `AT(83, p_valid) `AT(84, !p_valid)

    wire [7:0] c_q, d_q; wire [3:0] c_n; wire c_full, c_empty, c_high, c_low, d_full, d_empty;
    scfifo single (.clock(clk), .sclr(t == 70), .wrreq(write), .data(count), .rdreq(read), .q(c_q),
                   .usedw(c_n), .full(c_full), .empty(c_empty), .almost_full(c_high),
                   .almost_empty(c_low));
    defparam single.lpm_width = 8, single.lpm_widthu = 4, single.lpm_numwords = 16,
             single.almost_full_value = 12, single.almost_empty_value = 3;
    `AT(20, c_empty) `AT(21, !c_empty && c_n == 1) `AT(22, c_low) `AT(23, !c_low) `AT(31, !c_high)
    `AT(32, c_high) `AT(36, c_full && c_n == 0) `AT(61, c_q == 20) `AT(71, c_empty)
    dcfifo #(.lpm_width(8), .lpm_widthu(4), .lpm_numwords(16), .lpm_showahead("ON")) dual (
        .wrclk(clk), .rdclk(clk), .wrreq(write), .data(count), .rdreq(read), .q(d_q), .wrfull(d_full),
        .rdempty(d_empty));
    `AT(22, d_empty) `AT(36, d_full) `AT(60, d_q == 20) `AT(75, d_q == 35) `AT(76, d_empty)

    // Memories of four words are addressed by the cycle.
    wire [7:0] rom_q, first_q, kept_q, narrow_q, mif_q, hex_q, old_q; wire [15:0] bytes_q;
    xpm_memory_sprom #(.MEMORY_SIZE(32), .READ_DATA_WIDTH_A(8), .ADDR_WIDTH_A(2),
                       .MEMORY_INIT_PARAM("1,b2,3,C4"), .READ_RESET_VALUE_A("7e")) rom (
        .clka(clk), .ena(1'b1), .regcea(1'b1), .rsta(t == 30), .addra(count[1:0]), .douta(rom_q));
    `AT(23, rom_q == 8'hb2) `AT(25, rom_q == 8'hc4) `AT(31, rom_q == 8'h7e)
    xpm_memory_spram #(.MEMORY_SIZE(64), .WRITE_DATA_WIDTH_A(16), .READ_DATA_WIDTH_A(16),
                       .BYTE_WRITE_WIDTH_A(8), .ADDR_WIDTH_A(2), .READ_LATENCY_A(1)) by_bytes (
        .clka(clk), .ena(1'b1), .addra(count[1:0]), .wea({t == 24, write}), .dina({count, count}),
        .douta(bytes_q));
    `AT(25, bytes_q == 20) `AT(33, bytes_q == {8'd24, 8'd28})
    xpm_memory_tdpram #(.MEMORY_SIZE(32), .ADDR_WIDTH_A(2), .ADDR_WIDTH_B(2), .READ_LATENCY_A(1),
                        .WRITE_DATA_WIDTH_A(8), .BYTE_WRITE_WIDTH_A(8), .READ_DATA_WIDTH_A(8),
                        .WRITE_DATA_WIDTH_B(8), .BYTE_WRITE_WIDTH_B(8), .READ_DATA_WIDTH_B(8),
                        .READ_LATENCY_B(1), .WRITE_MODE_A("write_first")) both (
        .clka(clk), .ena(1'b1), .addra(count[1:0]), .wea(write), .dina(count), .douta(first_q),
        .enb(1'b1), .addrb(count[1:0]), .web(t == 50), .dinb(8'd99), .doutb(kept_q));
    `AT(25, first_q == 24) `AT(50, kept_q == 41) `AT(51, kept_q == 41) `AT(55, first_q == 99)
    xpm_memory_sdpram #(.MEMORY_SIZE(32), .WRITE_DATA_WIDTH_A(16), .BYTE_WRITE_WIDTH_A(16),
                        .ADDR_WIDTH_A(1), .READ_DATA_WIDTH_B(8), .ADDR_WIDTH_B(2)) narrowing (
        .clka(clk), .ena(1'b1), .wea(t == 20), .addra(1'b1), .dina(16'h1234), .enb(1'b1),
        .regceb(1'b1), .addrb(count[1:0]), .doutb(narrow_q));
    `AT(24, narrow_q == 8'h34) `AT(25, narrow_q == 8'h12) `AT(26, narrow_q == 0)

    altsyncram #(.operation_mode("ROM"), .width_a(8), .widthad_a(3), .init_file("table.mif"),
                 .outdata_reg_a("CLOCK0")) from_mif (.clock0(clk), .address_a(count[2:0]), .q_a(mif_q));
    `AT(18, mif_q == 7) `AT(19, mif_q == 200) `AT(20, mif_q == 255) `AT(23, mif_q == 1) `AT(24, mif_q == 2)
    altsyncram #(.operation_mode("ROM"), .width_a(8), .widthad_a(2), .init_file("table.hex")) from_hex (
        .clock0(clk), .address_a(count[1:0]), .q_a(hex_q));
    `AT(21, hex_q == 8'h11) `AT(22, hex_q == 8'hfe) `AT(24, hex_q == 8'h44)
    altsyncram #(.operation_mode("DUAL_PORT"), .width_a(8), .widthad_a(2), .width_b(8), .widthad_b(2),
                 .address_reg_b("CLOCK0")) line (
        .clock0(clk), .address_a(count[1:0]), .wren_a(write), .data_a(count), .address_b(count[1:0]),
        .q_b(old_q));
    `AT(25, old_q == 20) `AT(48, old_q == 43)

    wire one, pulse, synchronous, asynchronous, received, request; wire [7:0] gray, handed;
    xpm_cdc_single #(.DEST_SYNC_FF(3)) level (.src_clk(clk), .dest_clk(clk), .src_in(write), .dest_out(one));
    `AT(23, !one) `AT(24, one)
    xpm_cdc_gray #(.DEST_SYNC_FF(2), .WIDTH(8)) counter (
        .src_clk(clk), .dest_clk(clk), .src_in_bin(count), .dest_out_bin(gray));
    `AT(30, gray == 27)
    xpm_cdc_pulse #(.DEST_SYNC_FF(2)) edges (
        .src_clk(clk), .dest_clk(clk), .src_pulse(write), .dest_pulse(pulse));
    `AT(22, !pulse) `AT(23, pulse) `AT(24, !pulse)
    xpm_cdc_sync_rst #(.DEST_SYNC_FF(2)) in_step (.dest_clk(clk), .src_rst(write), .dest_rst(synchronous));
    `AT(21, !synchronous) `AT(22, synchronous) `AT(46, !synchronous)
    xpm_cdc_async_rst #(.DEST_SYNC_FF(2), .RST_ACTIVE_HIGH(1)) at_once (
        .dest_clk(clk), .src_arst(write), .dest_arst(asynchronous));
    `AT(20, asynchronous) `AT(45, asynchronous) `AT(46, !asynchronous)
    xpm_cdc_handshake #(.WIDTH(8)) words (
        .src_clk(clk), .dest_clk(clk), .src_send(write), .src_in(count), .src_rcv(received),
        .dest_req(request), .dest_ack(request), .dest_out(handed));
    `AT(24, !request) `AT(40, request && received && handed == 20) `AT(60, !request && !received)

    wire taken, made, shifted, locked, ultra, buffered, gated, third, forwarded, plus, minus;
    IBUFDS pad (.I(clk), .IB(!clk), .O(taken));
    MMCME2_BASE #(.CLKFBOUT_MULT_F(10.0), .CLKOUT0_DIVIDE_F(40.0), .CLKOUT1_PHASE(180.0)) mmcm (
        .CLKIN1(taken), .RST(t == 50), .CLKOUT0(made), .CLKOUT1(shifted), .LOCKED(locked));
    PLLE4_ADV pll (.CLKIN(clk), .CLKOUT0(ultra));
    BUFG global_buffer (.I(made), .O(buffered));
    BUFGCE gate (.I(ultra), .CE(write), .O(gated));
    BUFR #(.BUFR_DIVIDE("3")) divider (.I(clk), .CE(1'b1), .O(third));
    ODDR #(.DDR_CLK_EDGE("SAME_EDGE")) forward (.C(clk), .CE(1'b1), .D1(1'b1), .D2(1'b0), .Q(forwarded));
    OBUFDS pair (.I(write), .O(plus), .OB(minus));
    int gated_edges = 0, thirds = 0, forwarded_edges = 0, between = 0;
    always @(posedge gated) gated_edges <= gated_edges + 1;
    always @(posedge third) thirds <= thirds + 1;
    always @(posedge forwarded) forwarded_edges <= forwarded_edges + 1;
    always @(posedge shifted) between <= t;
    `AT(1, !locked) `AT(49, locked) `AT(51, !locked) `AT(90, locked && between == 90)
    `AT(90, gated_edges == 24 && thirds == 30 && forwarded_edges == 90) `AT(30, plus && !minus)

    wire ready;
    assign s_tready = ready && done;
    xpm_fifo_axis #(.FIFO_DEPTH(16), .TDATA_WIDTH(8), .CLOCKING_MODE("independent_clock")) video (
        .s_aclk(clk), .m_aclk(buffered), .s_aresetn(!reset), .s_axis_tdata(s_tdata),
        .s_axis_tvalid(s_tvalid && done), .s_axis_tlast(s_tlast), .s_axis_tuser(s_tuser),
        .s_axis_tready(ready), .m_axis_tdata(m_tdata), .m_axis_tvalid(m_tvalid),
        .m_axis_tlast(m_tlast), .m_axis_tuser(m_tuser), .m_axis_tready(m_tready));
endmodule
