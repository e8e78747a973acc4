// Altera's FIFOs and memory. See the user guides of the FIFO and of embedded memory.

module scfifo #(
    parameter lpm_width = 1, lpm_widthu = 1, lpm_numwords = 2, lpm_showahead = "OFF",
    parameter lpm_type = "scfifo", lpm_hint = "", intended_device_family = "", use_eab = "ON",
    parameter underflow_checking = "ON", overflow_checking = "ON", enable_ecc = "FALSE",
    parameter allow_rwcycle_when_full = "OFF", add_ram_output_register = "OFF",
    parameter almost_full_value = 0, almost_empty_value = 0, maximum_depth = 0,
    parameter ram_block_type = "AUTO"
) (
    input clock, aclr, sclr, wrreq, rdreq,
    input [lpm_width-1:0] data,
    output [lpm_width-1:0] q,
    output [lpm_widthu-1:0] usedw,
    output full, empty, almost_full, almost_empty,
    output [1:0] eccstatus
);
    localparam SHOWS = lpm_showahead == "ON", SWAPS = allow_rwcycle_when_full == "ON";
    wire [lpm_width-1:0] head;
    wire [31:0] count;
    reg [lpm_width-1:0] last = 0;
    axivideo_fifo #(
        lpm_width, lpm_width, lpm_numwords + 1, 0 + SHOWS + (add_ram_output_register == "ON")
    ) fifo (
        .write_clock(clock), .read_clock(clock), .clear(aclr), .flush(sclr), .in(data), .head(head),
        .write(wrreq && (!full || SWAPS && rdreq)), .read(rdreq), .write_count(count), .empty(empty));
    always @(posedge clock or posedge aclr)
        if (aclr) last <= 0;
        else if (sclr) last <= 0;
        else if (rdreq && !empty) last <= head;
    assign q = SHOWS && !empty ? head : last;
    assign usedw = count;
    assign full = count >= lpm_numwords;
    assign almost_full = count >= almost_full_value;
    assign almost_empty = count < almost_empty_value;
    assign eccstatus = 0;
endmodule

// Also: dcfifo_mixed_widths
module dcfifo #(
    parameter lpm_width = 1, lpm_widthu = 1, lpm_width_r = 0, lpm_widthu_r = 0, lpm_numwords = 2,
    parameter lpm_showahead = "OFF", lpm_type = "dcfifo", lpm_hint = "", use_eab = "ON",
    parameter intended_device_family = "", underflow_checking = "ON", overflow_checking = "ON",
    parameter delay_rdusedw = 1, delay_wrusedw = 1, rdsync_delaypipe = 0, wrsync_delaypipe = 0,
    parameter clocks_are_synchronized = "FALSE", add_ram_output_register = "OFF",
    parameter add_usedw_msb_bit = "OFF", read_aclr_synch = "OFF", write_aclr_synch = "OFF",
    parameter enable_ecc = "FALSE", add_width = 1, ram_block_type = "AUTO", maximum_depth = 0
) (
    input wrclk, rdclk, aclr, wrreq, rdreq,
    input [lpm_width-1:0] data,
    // The read side's widths where they are set, in arithmetic that VHDL has too.
    output [lpm_width_r+lpm_width*(1/(1+lpm_width_r))-1:0] q,
    output [lpm_widthu_r+lpm_widthu*(1/(1+lpm_widthu_r))-1:0] rdusedw,
    output [lpm_widthu-1:0] wrusedw,
    output wrfull, wrempty, rdfull, rdempty,
    output [1:0] eccstatus
);
    localparam WIDTH = $bits(q);
    wire [WIDTH-1:0] head;
    wire [31:0] writes, reads;
    reg [WIDTH-1:0] last = 0;
    axivideo_fifo #(
        lpm_width, WIDTH, lpm_numwords, rdsync_delaypipe > 3 ? rdsync_delaypipe : 3,
        wrsync_delaypipe > 3 ? wrsync_delaypipe : 3
    ) fifo (
        .write_clock(wrclk), .read_clock(rdclk), .clear(aclr), .write(wrreq), .read(rdreq),
        .in(data), .head(head), .write_count(writes), .read_count(reads), .full(wrfull),
        .empty(rdempty));
    always @(posedge rdclk or posedge aclr)
        if (aclr) last <= 0;
        else if (rdreq && !rdempty) last <= head;
    assign q = lpm_showahead == "ON" && !rdempty ? head : last;
    assign wrusedw = writes;
    assign rdusedw = reads;
    assign {wrempty, rdfull} = {writes == 0, reads * WIDTH >= lpm_numwords * lpm_width};
    assign eccstatus = 0;
endmodule

module altsyncram #(
    parameter operation_mode = "BIDIR_DUAL_PORT", ram_block_type = "AUTO", byte_size = 8,
    parameter width_a = 1, widthad_a = 1, numwords_a = 0, width_byteena_a = 1,
    parameter width_b = 1, widthad_b = 1, numwords_b = 0, width_byteena_b = 1,
    parameter outdata_reg_a = "UNREGISTERED", outdata_reg_b = "UNREGISTERED",
    parameter address_reg_b = "CLOCK1", rdcontrol_reg_b = "CLOCK1", indata_reg_b = "CLOCK1",
    parameter wrcontrol_wraddress_reg_b = "CLOCK1", byteena_reg_b = "CLOCK1",
    parameter outdata_aclr_a = "NONE", address_aclr_a = "NONE", indata_aclr_a = "NONE",
    parameter wrcontrol_aclr_a = "NONE", byteena_aclr_a = "NONE", rdcontrol_aclr_b = "NONE",
    parameter outdata_aclr_b = "NONE", address_aclr_b = "NONE", indata_aclr_b = "NONE",
    parameter wrcontrol_aclr_b = "NONE", byteena_aclr_b = "NONE",
    parameter clock_enable_input_a = "NORMAL", clock_enable_output_a = "NORMAL",
    parameter clock_enable_input_b = "NORMAL", clock_enable_output_b = "NORMAL",
    parameter clock_enable_core_a = "USE_INPUT_CLKEN", clock_enable_core_b = "USE_INPUT_CLKEN",
    parameter read_during_write_mode_port_a = "NEW_DATA_NO_NBE_READ",
    parameter read_during_write_mode_port_b = "NEW_DATA_NO_NBE_READ",
    parameter read_during_write_mode_mixed_ports = "DONT_CARE",
    parameter init_file = "UNUSED", init_file_layout = "PORT_A", power_up_uninitialized = "FALSE",
    parameter maximum_depth = 0, intended_device_family = "", implement_in_les = "OFF",
    parameter enable_ecc = "FALSE", ecc_pipeline_stage_enabled = "FALSE", width_eccstatus = 3,
    parameter lpm_type = "altsyncram", lpm_hint = ""
) (
    input clock0, aclr0, aclr1, wren_a, wren_b, addressstall_a, addressstall_b,
    input tri1 clock1, clocken0, clocken1, clocken2, clocken3, rden_a, rden_b,
    input [widthad_a-1:0] address_a,
    input [widthad_b-1:0] address_b,
    input [width_a-1:0] data_a,
    input [width_b-1:0] data_b,
    input tri1 [width_byteena_a-1:0] byteena_a,
    input tri1 [width_byteena_b-1:0] byteena_b,
    output [width_a-1:0] q_a,
    output [width_b-1:0] q_b,
    output [width_eccstatus-1:0] eccstatus
);
    localparam HAS_B = operation_mode == "DUAL_PORT" || operation_mode == "BIDIR_DUAL_PORT";
    localparam WIDTH_B = HAS_B ? width_b : width_a, B_ON_1 = address_reg_b == "CLOCK1";
    localparam [23:0] ENDING = init_file | 24'h202020;

    wire clock_a = clock0, clock_b = B_ON_1 ? clock1 : clock0;
    wire enable_a = clock_enable_input_a == "BYPASS" || clocken0;
    wire enable_b = clock_enable_input_b == "BYPASS" || (B_ON_1 ? clocken1 : clocken0);
    reg [31:0] held_a = 0, held_b = 0;
    wire [31:0] at_a = addressstall_a ? held_a : address_a, at_b = addressstall_b ? held_b : address_b;
    always @(posedge clock_a) if (enable_a) held_a <= at_a;
    always @(posedge clock_b) if (enable_b) held_b <= at_b;

    wire [width_a-1:0] read_a, latched_a;
    wire [WIDTH_B-1:0] read_b, latched_b;
    axivideo_ram #(
        (numwords_a > 0 ? numwords_a : 1 << widthad_a) * width_a, width_a, width_a / width_byteena_a,
        width_a, WIDTH_B, WIDTH_B / width_byteena_b, WIDTH_B,
        read_during_write_mode_port_a != "OLD_DATA", read_during_write_mode_port_b != "OLD_DATA",
        init_file, ENDING == "mif" || ENDING == "hex" ? ENDING : ""
    ) ram (
        .address_a(at_a), .address_b(at_b), .in_a(data_a), .in_b(data_b), .out_a(read_a),
        .write_a(enable_a && wren_a && operation_mode != "ROM" ? byteena_a : 0), .out_b(read_b),
        .write_b(enable_b && wren_b && operation_mode == "BIDIR_DUAL_PORT" ? byteena_b : 0), .*);

    axivideo_delay #(width_a) latch_a (
        .clock(clock_a), .enable(enable_a && rden_a), .in(read_a), .out(latched_a));
    axivideo_delay #(WIDTH_B) latch_b (
        .clock(clock_b), .enable(enable_b && rden_b), .in(read_b), .out(latched_b));
    axivideo_delay #(width_a, outdata_reg_a != "UNREGISTERED") output_a (
        .clock(outdata_reg_a == "CLOCK1" ? clock1 : clock0), .in(latched_a), .out(q_a),
        .enable(clock_enable_output_a == "BYPASS" || (outdata_reg_a == "CLOCK1" ? clocken1 : clocken0)),
        .clear(outdata_aclr_a == "CLEAR0" && aclr0 || outdata_aclr_a == "CLEAR1" && aclr1));
    axivideo_delay #(WIDTH_B, outdata_reg_b != "UNREGISTERED") output_b (
        .clock(outdata_reg_b == "CLOCK1" ? clock1 : clock0), .in(latched_b), .out(q_b),
        .enable(clock_enable_output_b == "BYPASS" || (outdata_reg_b == "CLOCK1" ? clocken1 : clocken0)),
        .clear(outdata_aclr_b == "CLEAR0" && aclr0 || outdata_aclr_b == "CLEAR1" && aclr1));
    assign eccstatus = 0;
endmodule
