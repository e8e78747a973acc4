// A pass-through that is wrong where each line starts: the first pixel comes from the line above,
// and the next 15 have red and blue swapped. Neither shows on grey that is the same on every line.
module line_start_bug (
    input aclk,
    input aresetn,
    input [23:0] s_axis_tdata,
    input s_axis_tvalid,
    output s_axis_tready,
    input s_axis_tlast,
    input s_axis_tuser,
    output [23:0] m_axis_tdata,
    output m_axis_tvalid,
    input m_axis_tready,
    output m_axis_tlast,
    output m_axis_tuser
);
  reg [15:0] x;
  reg [23:0] first;
  always @(posedge aclk)
    if (!aresetn) x <= 0;
    else if (s_axis_tvalid && m_axis_tready) begin
      x <= s_axis_tlast ? 0 : x + 1;
      if (x == 0) first <= s_axis_tdata;
    end

  wire [23:0] swapped = {s_axis_tdata[15:8], s_axis_tdata[23:16], s_axis_tdata[7:0]};
  assign m_axis_tdata = x == 0 && !s_axis_tuser ? first : x < 16 ? swapped : s_axis_tdata;
  assign {m_axis_tvalid, m_axis_tlast, m_axis_tuser} = {s_axis_tvalid, s_axis_tlast, s_axis_tuser};
  assign s_axis_tready = m_axis_tready;
endmodule
