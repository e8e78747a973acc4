// What test_proofs.py proves. It adds one of these to a copy of a module.

// AXI's rules for a sender, whatever the receiver and the clock enable do.
module handshake_rules #(
    parameter int WIDTH = 1
) (
    input wire             clk,
    input wire             clken,
    input wire             resetn,
    input wire             valid,
    input wire             ready,
    input wire [WIDTH-1:0] payload
);
  logic first = 1, was_reset = 0, waited = 0, paused = 0, was_valid;
  logic [WIDTH-1:0] offered;

  always @(posedge clk) begin
    first <= 0;
    was_reset <= !resetn;
    waited <= resetn && valid && !(ready && clken);
    paused <= resetn && !clken;
    was_valid <= valid;
    offered <= payload;
  end

  always @* begin
    // So that a counterexample is something that can happen.
    if (first) assume (!resetn);
    if (was_reset) assert (!valid);
    if (waited) assert (valid && payload == offered);
    if (paused) assert (valid == was_valid);
  end
endmodule

// axv_skid loses, repeats and reorders nothing, and offers a beat without waiting for TREADY. It
// never looks at its data, so beats that count up stand for any.
module skid_rules (
    input wire       clk,
    input wire       clken,
    input wire       resetn,
    input wire [7:0] s_data,
    input wire       s_valid,
    input wire       s_ready,
    input wire [7:0] m_data,
    input wire       m_valid,
    input wire       m_ready,
    input wire [7:0] spare,
    input wire       spare_valid
);
  logic first = 1;
  logic [7:0] taken, sent;

  always @(posedge clk) begin
    first <= 0;
    taken <= resetn ? taken + (clken && s_valid && s_ready) : 0;
    sent  <= resetn ? sent + (clken && m_valid && m_ready) : 0;
  end

  wire [7:0] inside_now = taken - sent;
  wire [7:0] next = sent + 1;

  always @* begin
    if (s_valid) assume (s_data == taken);
    if (first) assume (!resetn);
    else begin
      assert (m_valid == (inside_now != 0));
      if (m_valid) assert (m_data == sent);
      assert (inside_now == m_valid + spare_valid);
      if (spare_valid) assert (m_valid && !s_ready && spare == next);
    end
  end
endmodule
