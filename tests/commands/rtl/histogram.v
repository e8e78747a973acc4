// Adds an offset to grey video, and counts the pixels of each quarter of the range.
//
//   0x00  HLS's control: start, idle (2), auto-restart (7). Only with HLS = 1.
//   0x10  Offset         0x18  Width        0x20  Height (both only stored)
//   0x40  Four counts    0x80  Four words, which are added to the pixels of each quarter
//
// The same registers are on AXI4-Lite and on Avalon-MM. With LINE > 0 it holds so many pixels back,
// as a line buffer does.
module histogram #(parameter HLS = 0, parameter LINE = 0) (
    input clk, input rst_n,
    input clear, input invert, output reg [15:0] frames,

    input [7:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready,
    input s_axis_tuser, input s_axis_tlast,
    output [7:0] m_axis_tdata, output m_axis_tvalid, input m_axis_tready,
    output m_axis_tuser, output m_axis_tlast,

    input [7:0] control_awaddr, input control_awvalid, output control_awready,
    input [31:0] control_wdata, input control_wvalid, output control_wready,
    output reg control_bvalid, input control_bready,
    input [7:0] control_araddr, input control_arvalid, output control_arready,
    output reg [31:0] control_rdata, output reg [1:0] control_rresp,
    output reg control_rvalid, input control_rready
`ifndef NO_AVALON
    ,
    input [5:0] avs_address, input avs_write_n, input [31:0] avs_writedata,
    input avs_read, output reg [31:0] avs_readdata
`endif
);
    localparam ADDR_OFFSET_DATA_0 = 8'h10;

    reg [31:0] offset, width, height;
    reg [31:0] counts [0:3];
    reg [31:0] bias [0:3];
    reg started, restarts;
    reg [31:0] line;

    function [31:0] value_at(input [7:0] address);
        value_at = address == 0 ? {24'd0, restarts, 4'd0, !started, 1'b0, started} :
                   address == ADDR_OFFSET_DATA_0 ? offset :
                   address == 8'h18 ? width : address == 8'h20 ? height :
                   address[7:4] == 4 ? counts[address[3:2]] : 0;
    endfunction

    task store(input [7:0] address, input [31:0] value);
        if (address == 0) {restarts, started} <= {value[7], started | value[0]};
        else if (address == ADDR_OFFSET_DATA_0) offset <= value;
        else if (address == 8'h18) width <= value;
        else if (address == 8'h20) height <= value;
        else if (address[7:4] == 8) bias[address[3:2]] <= value;
    endtask

    wire runs = !HLS || started;
    wire takes = s_axis_tvalid && s_axis_tready;
    wire [7:0] sum = s_axis_tdata + offset[7:0] + bias[s_axis_tdata[7:6]][7:0];
    wire [10:0] beat = {1'b1, s_axis_tuser, s_axis_tlast, invert ? ~sum : sum};
    reg [10:0] held [0:LINE];
    wire [10:0] oldest = LINE > 0 ? held[LINE > 0 ? LINE - 1 : 0] : beat;
    assign s_axis_tready = m_axis_tready && runs;
    assign m_axis_tvalid = s_axis_tvalid && runs && oldest[10];
    assign {m_axis_tuser, m_axis_tlast, m_axis_tdata} = oldest[9:0];

    wire writes = control_awvalid && control_wvalid && !control_bvalid;
    assign control_awready = writes;
    assign control_wready = writes;
    assign control_arready = !control_rvalid;

    integer i;
    always @(posedge clk) begin
        if (takes) begin
            held[0] <= beat;
            for (i = 1; i < LINE; i = i + 1) held[i] <= held[i - 1];
            counts[s_axis_tdata[7:6]] <= counts[s_axis_tdata[7:6]] + 1;
            frames <= frames + {15'd0, s_axis_tuser};
            if (s_axis_tlast) line <= line + 1 == height ? 0 : line + 1;
            if (s_axis_tlast && line + 1 == height) started <= restarts;
        end

        control_bvalid <= writes || (control_bvalid && !control_bready);
        if (writes) store(control_awaddr, control_wdata);
        control_rvalid <= control_rvalid ? !control_rready : control_arvalid;
        if (!control_rvalid) begin
            control_rdata <= value_at(control_araddr);
            control_rresp <= control_araddr == 8'hfc ? 2 : 0;
        end
`ifndef NO_AVALON
        if (!avs_write_n) store({avs_address, 2'b00}, avs_writedata);
        if (avs_read) avs_readdata <= value_at({avs_address, 2'b00});
`endif

        for (i = 0; i < 4; i = i + 1) begin
            if (clear || !rst_n) counts[i] <= 0;
            if (!rst_n) bias[i] <= 0;
        end
        if (!rst_n) begin
            {offset, width, height, line, frames} <= 0;
            {started, restarts, control_bvalid, control_rvalid} <= 0;
            for (i = 0; i < LINE; i = i + 1) held[i] <= 0;
        end
    end
endmodule
