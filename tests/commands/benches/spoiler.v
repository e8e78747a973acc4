// Passes 24-bit video through, but for one beat, in which it inverts the bits of `mask`.
module spoiler (
    input  wire        aclk,
    input  wire [31:0] victim,
    input  wire [23:0] mask,
    input  wire [23:0] s_tdata,
    input  wire        s_tvalid, s_tuser, s_tlast,
    output wire [23:0] m_tdata,
    output wire        m_tvalid, m_tuser, m_tlast
);
    reg [31:0] beats = 0;
    always @(posedge aclk) if (s_tvalid) beats <= beats + 1;

    assign m_tdata = beats == victim ? s_tdata ^ mask : s_tdata;
    assign {m_tvalid, m_tuser, m_tlast} = {s_tvalid, s_tuser, s_tlast};
endmodule
