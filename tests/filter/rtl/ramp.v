// A generator of 16x4 grey frames, whose pixels count up from 0 without end.
module ramp (
    input  wire       clk,
    input  wire       rst,
    input  wire [2:0] mode,
    output reg  [7:0] m_tdata,
    output wire       m_tvalid,
    input  wire       m_tready,
    output wire       m_tlast,
    output wire       m_tuser
);
    localparam IS_MUTE = 1, LACKS_SOF = 2, FINISHES = 3, IGNORES_READY = 4;

    assign m_tvalid = mode != IS_MUTE;
    assign m_tlast = &m_tdata[3:0];
    assign m_tuser = m_tdata[5:0] == 0 && mode != LACKS_SOF;

    always @(posedge clk) begin
        if (m_tready || mode == IGNORES_READY)
            m_tdata <= m_tdata + 1;
        if (mode == FINISHES && m_tdata == 191 && m_tready)
            $finish;
        if (rst)
            m_tdata <= 0;
    end
endmodule
