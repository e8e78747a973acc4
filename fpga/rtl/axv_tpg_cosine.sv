`default_nettype none

// The zone plate's grey as a code value, a stage after its phase.
module axv_tpg_cosine #(
    parameter int   DEPTH   = 8,
    parameter logic LIMITED = 0
) (
    input  wire              clk,
    input  wire              advance,
    input  wire  [      8:0] phase,
    output logic [DEPTH-1:0] code
);
  // round(65535 * (1 + cos(2 pi (p + 1/2) / 512)) / 2), for p from 0 to 127. Written out, since not
  // every synthesiser has a cosine.
  localparam logic [128*16-1:0] QUARTER = {
    16'hfffe, 16'hfff9, 16'hfff0, 16'hffe1, 16'hffcd, 16'hffb4, 16'hff97, 16'hff74,
    16'hff4d, 16'hff21, 16'hfeef, 16'hfeb9, 16'hfe7e, 16'hfe3e, 16'hfdfa, 16'hfdb0,
    16'hfd62, 16'hfd0e, 16'hfcb6, 16'hfc59, 16'hfbf8, 16'hfb91, 16'hfb26, 16'hfab6,
    16'hfa41, 16'hf9c8, 16'hf94a, 16'hf8c7, 16'hf83f, 16'hf7b3, 16'hf722, 16'hf68d,
    16'hf5f3, 16'hf555, 16'hf4b2, 16'hf40a, 16'hf35e, 16'hf2ae, 16'hf1f9, 16'hf140,
    16'hf083, 16'hefc1, 16'heefa, 16'hee30, 16'hed61, 16'hec8e, 16'hebb7, 16'headc,
    16'he9fc, 16'he919, 16'he831, 16'he746, 16'he656, 16'he563, 16'he46b, 16'he370,
    16'he271, 16'he16e, 16'he068, 16'hdf5d, 16'hde4f, 16'hdd3d, 16'hdc28, 16'hdb0f,
    16'hd9f3, 16'hd8d3, 16'hd7b0, 16'hd689, 16'hd55f, 16'hd432, 16'hd302, 16'hd1ce,
    16'hd097, 16'hcf5d, 16'hce20, 16'hcce0, 16'hcb9d, 16'hca57, 16'hc90f, 16'hc7c3,
    16'hc675, 16'hc524, 16'hc3d0, 16'hc279, 16'hc121, 16'hbfc5, 16'hbe67, 16'hbd07,
    16'hbba4, 16'hba3f, 16'hb8d8, 16'hb76f, 16'hb603, 16'hb496, 16'hb326, 16'hb1b5,
    16'hb041, 16'haecc, 16'had55, 16'habdc, 16'haa61, 16'ha8e5, 16'ha767, 16'ha5e8,
    16'ha467, 16'ha2e5, 16'ha161, 16'h9fdc, 16'h9e56, 16'h9ccf, 16'h9b47, 16'h99bd,
    16'h9833, 16'h96a7, 16'h951b, 16'h938e, 16'h9201, 16'h9072, 16'h8ee3, 16'h8d53,
    16'h8bc3, 16'h8a32, 16'h88a1, 16'h8710, 16'h857e, 16'h83ed, 16'h825b, 16'h80c9
  };

  // In 256ths of a code value.
  localparam logic [63:0] SPAN = LIMITED ? 219 << DEPTH : ((1 << DEPTH) - 1) << 8;
  localparam logic [63:0] BLACK = LIMITED ? 16 << DEPTH : 0;

  function automatic logic [DEPTH-1:0] code_of(input logic [15:0] level);
    code_of = DEPTH'((SPAN * level + (BLACK + 128) * 65535) / (256 * 65535));
  endfunction

  logic [DEPTH-1:0] half_wave[0:255];

  initial
    for (int p = 0; p < 128; p = p + 1) begin
      half_wave[p] = code_of(QUARTER[16*(127-p)+:16]);
      half_wave[255-p] = code_of(~QUARTER[16*(127-p)+:16]);
    end

  always_ff @(posedge clk) if (advance) code <= half_wave[phase[7:0]^{8{phase[8]}}];
endmodule

`default_nettype wire
