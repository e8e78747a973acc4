`default_nettype none

// The noise and the stuck pixels of one lane. Inputs are of stage 0, and outputs of stage 5.
module axv_tpg_noise #(
    parameter int DEPTH = 8,
    parameter int LANE  = 0,
    parameter int LANES = 1
) (
    input  wire                   clk,
    input  wire                   advance,
    input  wire                   restart,
    input  wire                   move,
    input  wire [           31:0] noise_word,
    input  wire [           31:0] stuck_word,
    input  wire [            7:0] noise_gain,
    input  wire [           15:0] stuck_threshold,
    output wire [3*(DEPTH+1)-1:0] noise,            // Signed, for each component.
    output wire                   stuck,
    output wire                   stuck_white
);
  localparam logic [15:0] COLUMN_SEED = 16'hace1;

  function automatic logic [15:0] xorshift(input logic [15:0] word, input int steps);
    xorshift = word;
    for (int i = 0; i < steps; i = i + 1) begin
      xorshift = xorshift ^ (xorshift << 7);
      xorshift = xorshift ^ (xorshift >> 9);
      xorshift = xorshift ^ (xorshift << 8);
    end
  endfunction

  localparam logic [15:0] FIRST_COLUMN = xorshift(COLUMN_SEED, 3 * LANE);

  logic [15:0] column, noise_factor, stuck_factor, stuck_1, stuck_2, stuck_3;
  logic [7:0] gain;
  logic [15:0] threshold;
  logic [2:0] odd_line;
  logic stuck_4, white_4;
  wire [15:0] next_column;

  // A xorshift is linear, so any number of steps is one level of parities.
  for (genvar r = 0; r < 16; r = r + 1) begin : g_next
    wire [15:0] taps;
    for (genvar c = 0; c < 16; c = c + 1) begin : g_tap
      localparam logic [15:0] IMAGE = xorshift(16'b1 << c, 3 * LANES);
      assign taps[c] = IMAGE[r];
    end
    assign next_column[r] = ^(column & taps);
  end

  always_ff @(posedge clk) begin
    gain <= noise_gain;
    threshold <= stuck_threshold;
    if (advance) begin
      if (restart) column <= FIRST_COLUMN;
      else if (move) column <= next_column;
      noise_factor <= noise_word[31:16] | 16'b1;
      stuck_factor <= stuck_word[31:16] | 16'b1;
      odd_line <= {odd_line[1:0], stuck_word[16]};

      stuck_1 <= column ^ stuck_word[15:0];
      stuck_2 <= stuck_1 * stuck_factor;
      stuck_3 <= stuck_2;
      stuck_4 <= stuck_3 < threshold;
      white_4 <= stuck_3[0] ^ odd_line[2];
    end
  end

  axv_delay #(.WIDTH(2)) u_stuck (.d({stuck_4, white_4}), .q({stuck, stuck_white}), .*);

  for (genvar c = 0; c < 3; c = c + 1) begin : g_component
    logic [15:0] word_1, random_2;
    logic signed [15:0] random_3;
    /* verilator lint_off UNUSEDSIGNAL */  // The fraction is rounded away.
    logic signed [23:0] product_4;
    /* verilator lint_on UNUSEDSIGNAL */
    logic [DEPTH:0] noise_5;

    always_ff @(posedge clk)
      if (advance) begin
        word_1 <= xorshift(column, c) ^ noise_word[15:0];
        random_2 <= word_1 * noise_factor;
        random_3 <= random_2;
        product_4 <= random_3 * $signed({1'b0, gain});
        noise_5 <= product_4[23-:DEPTH+1] + {{DEPTH{1'b0}}, product_4[22-DEPTH]};
      end
    assign noise[c*(DEPTH+1)+:DEPTH+1] = noise_5;
  end
endmodule

`default_nettype wire
