// The mean of two RGB streams of one size.
module mixer (
    input  wire        aclk,
    input  wire        aresetn,
    input  wire [23:0] a_tdata,
    input  wire        a_tvalid,
    output wire        a_tready,
    input  wire        a_tuser,
    input  wire        a_tlast,
    input  wire [23:0] b_tdata,
    input  wire        b_tvalid,
    output wire        b_tready,
    input  wire        b_tuser,
    input  wire        b_tlast,
    output reg  [23:0] m_tdata,
    output reg         m_tvalid,
    input  wire        m_tready,
    output reg         m_tuser,
    output reg         m_tlast
);
    wire has_room = !m_tvalid || m_tready;
    assign a_tready = has_room && b_tvalid;
    assign b_tready = has_room && a_tvalid;

    always @(posedge aclk) begin
        if (!aresetn) begin
            m_tvalid <= 0;
        end else if (has_room) begin
            m_tvalid <= a_tvalid && b_tvalid;
            // Halved before they are added, no component carries into the next.
            m_tdata <= (a_tdata & b_tdata) + ((a_tdata ^ b_tdata) >> 1 & 24'h7f7f7f);
            m_tuser <= a_tuser && b_tuser;
            m_tlast <= a_tlast && b_tlast;
        end
    end
endmodule
