// A FIFO between two clocks. A third, which belongs to no port, must see the reset for 15 cycles
// before anything is taken in.
module crossing (
    input s_axis_aclk, input pclk, input ref_clk, input aresetn,
    input [7:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready, input s_axis_tuser,
    input s_axis_tlast,
    output [7:0] m_axis_tdata, output m_axis_tvalid, input m_axis_tready, output m_axis_tuser,
    output m_axis_tlast
);
    reg [9:0] words [0:15];
    reg [4:0] written, read, written_1, written_2, read_1, read_2;
    reg [3:0] reset_seen = 0;

    function [4:0] gray(input [4:0] count);
        gray = count ^ count >> 1;
    endfunction

    assign s_axis_tready = &reset_seen && s_axis_tvalid && gray(written) != (read_2 ^ 5'b11000);
    assign m_axis_tvalid = gray(read) != written_2;
    assign {m_axis_tuser, m_axis_tlast, m_axis_tdata} = words[read[3:0]];

    always @(posedge ref_clk)
        if (!aresetn && !(&reset_seen))
            reset_seen <= reset_seen + 4'd1;

    always @(posedge s_axis_aclk) begin
        {read_2, read_1} <= {read_1, gray(read)};
        if (s_axis_tready) begin
            words[written[3:0]] <= {s_axis_tuser, s_axis_tlast, s_axis_tdata};
            written <= written + 5'd1;
        end
        if (!aresetn)
            written <= 0;
    end

    always @(posedge pclk) begin
        {written_2, written_1} <= {written_1, gray(written)};
        if (m_axis_tvalid && m_axis_tready)
            read <= read + 5'd1;
        if (!aresetn)
            read <= 0;
    end
endmodule
