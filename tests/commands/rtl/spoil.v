// Passes a stream through without delay, and does to beat `at` what `harm` says.
module spoil (
    input clk, rst,
    input [3:0] harm,
    input [31:0] at,
    input [23:0] s_tdata, input s_tvalid, s_tlast, s_tuser, output s_tready,
    output [23:0] m_tdata, output m_tvalid, m_tlast, m_tuser, input m_tready
);
    localparam PIXEL = 1, EOL = 2, NO_SOF = 3, FATAL = 4, HANG_IN_STALL = 5, UNRESET = 6,
               NEEDS_GAP = 7, SOF = 8, NO_EOL = 9;

    reg [31:0] beats;
    reg [31:0] cycle = 0;
    reg [23:0] never_reset;
    reg [4:0] idle;
    reg stuck, busy;
    wire here = beats == at;
    wire wrong = harm == PIXEL && here || harm == NEEDS_GAP && here && busy;

    always @(posedge clk) begin
        cycle <= cycle + 1;
        never_reset <= never_reset;
        idle <= s_tvalid ? 0 : idle + 1;
        busy <= m_tvalid && m_tready || busy && idle != 24;
        if (m_tvalid && m_tready) begin
            beats <= beats + 1;
            if (here) $display("beat at %0d", cycle);
            if (here && harm == FATAL) $fatal;
        end
        if (harm == HANG_IN_STALL && beats > at && !m_tready) stuck <= 1;
        if (rst) {beats, idle, stuck, busy} <= 0;
    end

    assign m_tdata = s_tdata ^ wrong ^ (harm == UNRESET ? never_reset : 0);
    assign m_tvalid = s_tvalid && !stuck;
    assign m_tlast = harm == EOL && here || s_tlast && !(harm == NO_EOL && here);
    assign m_tuser = harm == SOF && here || s_tuser && !(harm == NO_SOF && here);
    assign s_tready = m_tready && !stuck;
endmodule
