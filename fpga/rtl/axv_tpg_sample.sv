`default_nettype none

// Applies the overlays to one sample of the bus, from stage 5 to stage 8.
module axv_tpg_sample #(
    parameter int DEPTH = 8,
    parameter logic [DEPTH-1:0] BLACK = 0,
    parameter logic [DEPTH-1:0] WHITE = 0
) (
    input  wire              clk,
    input  wire              advance,
    input  wire  [DEPTH-1:0] passed,       // The input stream's sample.
    input  wire              passes,
    input  wire  [DEPTH-1:0] drawn,
    input  wire              on_hair,
    input  wire  [  DEPTH:0] noise,        // Signed.
    input  wire              stuck,
    input  wire              stuck_white,
    input  wire              masked,
    output logic [DEPTH-1:0] sample
);
  logic [DEPTH-1:0] clean_6;
  logic [DEPTH:0] noise_6;
  logic [DEPTH+1:0] noisy_7;
  wire stuck_7, white_7, masked_7;

  axv_delay #(.WIDTH(3), .STAGES(2)) u_flags (
      .d({stuck, stuck_white, masked}), .q({stuck_7, white_7, masked_7}), .*);

  always_ff @(posedge clk)
    if (advance) begin
      clean_6 <= (passes ? passed : drawn) ^ {on_hair, {DEPTH - 1{1'b0}}};
      noise_6 <= noise;
      noisy_7 <= {2'b0, clean_6} + {noise_6[DEPTH], noise_6};
      if (masked_7) sample <= '0;
      else if (stuck_7) sample <= white_7 ? WHITE : BLACK;
      else if (noisy_7[DEPTH+1]) sample <= '0;
      else if (noisy_7[DEPTH]) sample <= '1;
      else sample <= noisy_7[DEPTH-1:0];
    end
endmodule

`default_nettype wire
