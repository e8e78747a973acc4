// A synchronous AXI4-Stream FIFO. What goes in comes out.

`default_nettype none

module fifo #(
    parameter WIDTH = 24,
    parameter USER_WIDTH = 1, // 2 for Intel's protocols.
    parameter DEPTH = 16      // A power of two.
) (
    input  wire                  aclk,
    input  wire                  aresetn,

    input  wire [WIDTH-1:0]      s_axis_tdata,
    input  wire                  s_axis_tvalid,
    output wire                  s_axis_tready,
    input  wire                  s_axis_tlast,
    input  wire [USER_WIDTH-1:0] s_axis_tuser,

    output wire [WIDTH-1:0]      m_axis_tdata,
    output wire                  m_axis_tvalid,
    input  wire                  m_axis_tready,
    output wire                  m_axis_tlast,
    output wire [USER_WIDTH-1:0] m_axis_tuser
);
    localparam ADDRESS = $clog2(DEPTH);

    reg [USER_WIDTH+WIDTH:0] memory [0:DEPTH-1];
    // One bit more than an address tells full from empty.
    reg [ADDRESS:0] written, read;

    assign s_axis_tready = (written ^ read) != {1'b1, {ADDRESS{1'b0}}};
    assign m_axis_tvalid = written != read;
    assign {m_axis_tuser, m_axis_tlast, m_axis_tdata} = memory[read[ADDRESS-1:0]];

    always @(posedge aclk) begin
        if (s_axis_tvalid && s_axis_tready) begin
            memory[written[ADDRESS-1:0]] <= {s_axis_tuser, s_axis_tlast, s_axis_tdata};
            written <= written + 1'b1;
        end
        if (m_axis_tvalid && m_axis_tready)
            read <= read + 1'b1;
        if (!aresetn) begin
            written <= 0;
            read <= 0;
        end
    end
endmodule

`default_nettype wire
