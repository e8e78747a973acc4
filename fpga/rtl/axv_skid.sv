`default_nettype none

// A register slice: one beat every clock, and no path from either side to the other.
module axv_skid #(
    parameter int WIDTH = 8
) (
    input  wire              clk,
    input  wire              clken,
    input  wire              resetn,
    input  wire  [WIDTH-1:0] s_data,
    input  wire              s_valid,
    output logic             s_ready,
    output logic [WIDTH-1:0] m_data,
    output logic             m_valid,
    input  wire              m_ready
);
  // Catches the beat that arrives in the clock in which the output stalls.
  logic [WIDTH-1:0] spare;
  logic spare_valid;

  wire m_free = !m_valid || m_ready;
  wire waiting = spare_valid || (s_valid && s_ready);

  always_ff @(posedge clk) begin
    if (clken) begin
      if (s_ready) spare <= s_data;
      if (m_free) m_data <= spare_valid ? spare : s_data;
      if (m_free) m_valid <= waiting;
      spare_valid <= waiting && !m_free;
      s_ready <= m_free || !waiting;
    end
    if (!resetn) begin
      m_valid <= 1'b0;
      spare_valid <= 1'b0;
      s_ready <= 1'b0;
    end
  end
endmodule

`default_nettype wire
