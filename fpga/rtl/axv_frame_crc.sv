`default_nettype none

// zlib's CRC-32 of each frame, at up to LANES pixels a clock. It follows `finish` by four clocks.
//
// The CRC is linear, so a beat's share is worked out beforehand, and the loop only moves the
// register on by the length of the beat.
module axv_frame_crc #(
    parameter int PIXEL = 24,  // Bits.
    parameter int LANES = 1
) (
    input  wire                    clk,
    input  wire                    reset,
    input  wire                    start,   // With the first pixels.
    input  wire                    valid,
    input  wire  [LANES*PIXEL-1:0] pixels,
    input  wire  [            1:0] unused_lanes,
    input  wire                    finish,  // With the last pixels, or after them.
    output logic [           31:0] crc,
    output logic                   done
);
  logic [LANES*PIXEL-1:0] message_1;
  logic [31:0] share_2, state;
  logic [1:0] unused_1, unused_2, starts, valids;
  logic [2:0] finishes;
  wire [31:0] share;
  wire [32*LANES-1:0] moved;

  wire [31:0] so_far = starts[1] ? 32'hffff_ffff : state;

  axv_crc_matrix #(.BITS(LANES * PIXEL)) u_share (.message(message_1), .remainder(share));

  for (genvar unused = 0; unused < LANES; unused = unused + 1) begin : g_length
    localparam int BITS = (LANES - unused) * PIXEL;
    wire [31:0] folded;
    axv_crc_matrix #(.BITS(BITS)) u_move (.message(BITS'(so_far)), .remainder(folded));
    assign moved[32*unused+:32] = folded ^ (so_far >> BITS);
  end

  always_ff @(posedge clk) begin
    // Leading zeros leave a zero register as it is, so a short beat moves to the top.
    message_1 <= pixels << (unused_lanes * PIXEL);
    share_2 <= share;
    {unused_2, unused_1} <= {unused_1, unused_lanes};
    starts <= {starts[0], start};
    valids <= {valids[0], valid};
    {done, finishes} <= {finishes, finish};

    if (valids[1]) state <= moved[32*unused_2+:32] ^ share_2;
    if (finishes[2]) crc <= ~state;
    if (reset) begin
      {done, finishes} <= 4'b0;
      crc <= 0;
    end
  end
endmodule

`default_nettype wire
