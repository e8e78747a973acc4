// Words of 32 bits. As a filter it makes 10-bit RGB of 10-bit grey. With `draws` it sends 48x8
// pixels of its own, whose bytes are x, 100 + y and 200: packed, or with `pads` one in each beat.
module wide_words (
    input  wire        ap_clk, ap_rst_n, ap_start, draws, pads,
    input  wire [15:0] s_tdata,
    input  wire        s_tvalid, s_tlast, s_tuser,
    output reg  [31:0] m_tdata,
    output wire        m_tvalid, m_tlast, m_tuser
);
    reg [7:0] beat;
    reg [2:0] y;
    wire ends_line = beat == (pads ? 47 : 35);
    always @(posedge ap_clk) begin
        beat <= ends_line || !ap_rst_n ? 0 : beat + 1;
        y <= ap_rst_n ? y + ends_line : 0;
    end

    function [7:0] byte_at(input [7:0] place);
        byte_at = place % 3 == 0 ? place / 3 : place % 3 == 1 ? 100 + y : 200;
    endfunction
    always @* begin
        if (!draws) m_tdata = {2'b0, {3{s_tdata[9:0]}}};
        else if (pads) m_tdata = {8'd255, byte_at(2), byte_at(1), beat};
        else m_tdata = {byte_at(4 * beat + 3), byte_at(4 * beat + 2), byte_at(4 * beat + 1),
                        byte_at(4 * beat)};
    end
    assign {m_tvalid, m_tlast, m_tuser} =
        draws ? {ap_start, ends_line, beat == 0 && y == 0} : {s_tvalid, s_tlast, s_tuser};
endmodule
