// Inverts every bit of a pixel, with a bug planted on purpose: it is right only for as long as
// TREADY stays high. stall=0.3 finds it.

`default_nettype none

module buggy_invert #(
    parameter WIDTH = 8
) (
    input  wire             aclk,
    input  wire             aresetn,

    input  wire [WIDTH-1:0] s_axis_tdata,
    input  wire             s_axis_tvalid,
    output wire             s_axis_tready,
    input  wire             s_axis_tlast,
    input  wire             s_axis_tuser,

    output reg  [WIDTH-1:0] m_axis_tdata,
    output reg              m_axis_tvalid,
    input  wire             m_axis_tready,
    output reg              m_axis_tlast,
    output reg              m_axis_tuser
);
    assign s_axis_tready = !m_axis_tvalid || m_axis_tready;

    always @(posedge aclk) begin
        if (s_axis_tready) begin
            m_axis_tvalid <= s_axis_tvalid;
            m_axis_tlast <= s_axis_tlast;
            m_axis_tuser <= s_axis_tuser;
        end
        // The bug: this belongs inside the `if`. A pixel that is kept waiting is overwritten.
        m_axis_tdata <= ~s_axis_tdata;

        if (!aresetn)
            m_axis_tvalid <= 1'b0;
    end
endmodule

`default_nettype wire
