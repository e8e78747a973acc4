`default_nettype none

// One clock domain's half of axv_async_fifo: its pointer, its view of the other's, and its reset.
//
// A pointer that jumps to zero is no Gray code, so neither side may be looking. The side that is
// reset halts and asks the other to clear; only on its answer does it clear too. So a reset of any
// length empties the FIFO, at any ratio of the clocks, and waits for a clock that has stopped.
module axv_fifo_side #(
    parameter int WIDTH = 11
) (
    input  wire              clk,
    input  wire              reset,
    input  wire              move,
    output wire              halted,
    output logic [WIDTH-1:0] pointer,
    output logic [WIDTH-1:0] peer_pointer,
    output wire  [WIDTH+1:0] to_peer,
    input  wire  [WIDTH+1:0] from_peer
);
  // The handshake has no reset but the FPGA's configuration, which starts it as a reset would.
  logic wanted = 1'b1, request = 1'b0, answer = 1'b0, halt = 1'b1, clear = 1'b1;
  // These hold each word back until the pointer has been zero for a while.
  logic [1:0] asked = 2'b0;
  logic [2:0] granted = 3'b0;
  logic [WIDTH-1:0] gray = '0;

  wire peer_request, peer_answer;
  wire [WIDTH-1:0] peer_gray;

  axv_synchronizer #(.WIDTH(WIDTH + 2)) u_peer (
      .clk, .d(from_peer), .q({peer_request, peer_answer, peer_gray}));

  always_ff @(posedge clk) begin
    wanted <= reset || (wanted && !request);
    request <= request ? reset || !granted[2] : wanted && !peer_answer && granted == 0;
    granted <= {granted[1:0], request && peer_answer};
    asked <= {asked[0], peer_request};
    answer <= asked[1];
    clear <= peer_request || (request && peer_answer);
    halt <= reset || wanted || request || peer_answer || peer_request || answer;

    if (move) pointer <= pointer + 1'b1;
    gray <= pointer ^ (pointer >> 1);
    if (clear) begin
      pointer <= '0;
      gray <= '0;
    end
  end

  for (genvar i = 0; i < WIDTH; i = i + 1) begin : g_binary
    always_ff @(posedge clk) peer_pointer[i] <= ^peer_gray[WIDTH-1:i];
  end

  assign halted  = halt;
  assign to_peer = {request, answer, gray};
endmodule

`default_nettype wire
