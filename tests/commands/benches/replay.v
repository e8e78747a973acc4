// Plays the words of in.hex through a register, with idle cycles and stalls, and dumps it all.
`timescale 1ns / 1ps

module stage (
    input wire aclk,
    input wire aresetn,
    input wire [23:0] s_axis_tdata,
    input wire s_axis_tuser,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output reg [23:0] m_axis_tdata,
    output reg m_axis_tuser,
    output reg m_axis_tlast,
    output reg m_axis_tvalid,
    input wire m_axis_tready
);
    assign s_axis_tready = !m_axis_tvalid || m_axis_tready;

    always @(posedge aclk) begin
        if (s_axis_tready)
            {m_axis_tvalid, m_axis_tuser, m_axis_tlast, m_axis_tdata} <=
                {s_axis_tvalid, s_axis_tuser, s_axis_tlast, ~s_axis_tdata};
        if (!aresetn) m_axis_tvalid <= 0;
    end
endmodule

module replay;
    localparam BEATS = 96;

    reg [25:0] words[0:BEATS-1];
    reg aclk = 0;
    integer cycle = 0;
    integer sent = 0;
    wire aresetn = cycle > 3;

    reg in_tvalid = 0;
    reg [23:0] in_tdata;
    reg in_tuser, in_tlast;
    wire in_tready, out_tvalid, out_tuser, out_tlast;
    wire [23:0] out_tdata;
    wire out_tready = cycle % 7 > 1;

    stage dut (
        aclk, aresetn, in_tdata, in_tuser, in_tlast, in_tvalid, in_tready,
        out_tdata, out_tuser, out_tlast, out_tvalid, out_tready
    );

    always #5 aclk = !aclk;

    always @(posedge aclk) begin
        cycle <= cycle + 1;
        if (aresetn && (!in_tvalid || in_tready)) begin
            in_tvalid <= 0;
            if (sent < BEATS && cycle % 5 != 0) begin
                {in_tvalid, in_tuser, in_tlast, in_tdata} <= {1'b1, words[sent]};
                sent <= sent + 1;
            end
        end
        if (cycle == 3 * BEATS) $finish;
    end

    initial begin
        $readmemh("in.hex", words);
        $dumpfile("dump.vcd");
        $dumpvars(0, replay);
    end
endmodule
