`default_nettype none

// What BITS bits, lowest first, leave in a CRC-32 register that was zero: one level of parities.
module axv_crc_matrix #(
    parameter int BITS = 8
) (
    input  wire [BITS-1:0] message,
    output wire [    31:0] remainder
);
  localparam logic [31:0] POLYNOMIAL = 32'hedb8_8320;

  function automatic logic [BITS-1:0] taps_of(input logic [4:0] row);
    logic [31:0] image;
    image = POLYNOMIAL;
    for (int i = BITS - 1; i >= 0; i = i - 1) begin
      taps_of[i] = image[row];
      image = (image >> 1) ^ (image[0] ? POLYNOMIAL : 32'b0);
    end
  endfunction

  for (genvar row = 0; row < 32; row = row + 1) begin : g_row
    localparam logic [BITS-1:0] TAPS = taps_of(row);
    assign remainder[row] = ^(message & TAPS);
  end
endmodule

`default_nettype wire
