`default_nettype none

// A FIFO between two clocks, in block RAM, whose first word falls through. Either reset empties it,
// and halts both sides for a few clocks of each.
module axv_async_fifo #(
    parameter int WIDTH = 8,
    parameter int DEPTH = 32,  // A power of two.

    localparam int ADDRESS = $clog2(DEPTH)
) (
    input  wire              w_clk,
    input  wire              w_reset,
    output wire              w_halted,
    input  wire  [WIDTH-1:0] w_data,
    input  wire              w_valid,
    output logic             w_ready,

    input  wire              r_clk,
    input  wire              r_reset,
    output wire              r_halted,
    output logic [WIDTH-1:0] r_data,
    output logic             r_valid,
    input  wire              r_ready,
    output logic [ADDRESS:0] r_level    // The words behind `r_data`, a few clocks ago.
);
  logic [WIDTH-1:0] words[0:DEPTH-1];

  wire [ADDRESS:0] written, read, written_as_read, read_as_written;
  wire [ADDRESS+2:0] to_reader, to_writer;

  wire push = w_valid && w_ready;
  wire [ADDRESS:0] used = written - read_as_written;

  axv_fifo_side #(.WIDTH(ADDRESS + 1)) u_writer (
      .clk(w_clk), .reset(w_reset), .move(push), .halted(w_halted), .pointer(written),
      .peer_pointer(read_as_written), .to_peer(to_reader), .from_peer(to_writer));

  always_ff @(posedge w_clk) begin
    if (push) words[written[ADDRESS-1:0]] <= w_data;
    w_ready <= !w_reset && !w_halted && !used[ADDRESS] && !(push && &used[ADDRESS-1:0]);
  end

  wire free = !r_valid || r_ready;
  wire fetch = free && !r_halted && written_as_read != read;

  axv_fifo_side #(.WIDTH(ADDRESS + 1)) u_reader (
      .clk(r_clk), .reset(r_reset), .move(fetch), .halted(r_halted), .pointer(read),
      .peer_pointer(written_as_read), .to_peer(to_writer), .from_peer(to_reader));

  always_ff @(posedge r_clk) begin
    if (free) r_data <= words[read[ADDRESS-1:0]];
    r_valid <= !r_reset && !r_halted && (fetch || !free);
    r_level <= r_halted ? '0 : written_as_read - read;
  end
endmodule

`default_nettype wire
