`default_nettype none

// The random words of successive lines: scramble(seed), scramble(seed + 1) and so on. The first
// comes out nine shifts after the load. Working that far ahead suits lines of any length.
module axv_tpg_scramble (
    input  wire        clk,
    input  wire        shift,
    input  wire        load,   // With a shift.
    input  wire [31:0] seed,
    output wire [31:0] word
);
  localparam int ROUNDS = 3;

  logic [31:0] count;
  wire [32*ROUNDS+31:0] rounds;

  always_ff @(posedge clk) if (shift) count <= load ? seed : count + 1'b1;

  for (genvar r = 0; r < ROUNDS; r = r + 1) begin : g_round
    logic [31:0] first, second, third;
    wire  [31:0] first_mixed = first ^ (first >> 16);
    wire  [31:0] second_mixed = second ^ (second >> 7);

    always_ff @(posedge clk)
      if (shift) begin
        first  <= rounds[32*r+:32] + 32'h9e37_79b9;
        second <= first_mixed + (first_mixed << 5);
        third  <= second_mixed + (second_mixed << 11);
      end
    assign rounds[32*r+32+:32] = third;
  end

  assign rounds[31:0] = count;
  assign word = rounds[32*ROUNDS+:32];
endmodule

`default_nettype wire
