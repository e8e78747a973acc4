`default_nettype none

// One register behind axv_axil_port. Bits outside FIELDS read as zero.
module axv_register #(
    parameter logic [11:0] OFFSET = 0,
    parameter logic [31:0] FIELDS = 0,
    parameter logic [31:0] RESET  = 0,
    // The core raises the bits, and writing 1 clears them.
    parameter logic        EVENTS = 0
) (
    input  wire         clk,
    input  wire         reset,
    input  wire  [ 3:0] write_bytes,
    input  wire  [11:0] write_offset,
    input  wire  [31:0] write_data,
    input  wire  [31:0] raise,
    output logic [31:0] value
);
  wire [3:0] written = write_offset == OFFSET ? write_bytes : 4'b0;
  wire [31:0] replacement = EVENTS ? value & ~write_data : write_data;

  for (genvar b = 0; b < 32; b = b + 8) begin : g_byte
    wire [7:0] kept = written[b/8] ? replacement[b+:8] : value[b+:8];
    always_ff @(posedge clk)
      value[b+:8] <= reset ? RESET[b+:8] : (kept | raise[b+:8]) & FIELDS[b+:8];
  end
endmodule

`default_nettype wire
