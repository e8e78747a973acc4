// Adds two grey pictures, or with `alone` passes the first. It loses each line that comes fewer
// than `rest` idle cycles after the last.
module adder (
    input clk, input rst, input alone, input [7:0] rest,
    input [7:0] a_tdata, input a_tvalid, output a_tready, input a_tuser, input a_tlast,
    input [7:0] b_tdata, input b_tvalid, output b_tready, input b_tuser, input b_tlast,
    output reg [7:0] m_tdata, output reg m_tvalid, input m_tready, output reg m_tuser,
    output reg m_tlast
);
    wire free = !m_tvalid || m_tready;
    assign a_tready = free && (alone || b_tvalid);
    assign b_tready = free && !alone && a_tvalid;

    reg [7:0] due;
    reg losing;
    wire loses = losing || (due != 0 && !a_tuser);

    always @(posedge clk) begin
        if (free)
            m_tvalid <= a_tvalid && a_tready && !loses;
        if (a_tvalid && a_tready) begin
            m_tdata <= a_tdata + (alone ? 8'd0 : b_tdata);
            m_tuser <= a_tuser;
            m_tlast <= a_tlast;
            losing <= loses && !a_tlast;
            due <= a_tlast && !loses ? rest : 8'd0;
            assert (alone || (a_tuser == b_tuser && a_tlast == b_tlast));
        end else if (due != 0)
            due <= due - 8'd1;
        if (rst)
            {m_tvalid, losing, due} <= 0;
    end
endmodule
