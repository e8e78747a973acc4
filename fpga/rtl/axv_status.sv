`default_nettype none

// UG934's STATUS, ERROR and IRQ_ENABLE registers, and the interrupt.
module axv_status #(
    parameter int ERRORS = 4
) (
    input  wire               clk,
    input  wire               reset,
    input  wire  [       3:0] write_bytes,
    input  wire  [      11:0] write_offset,
    input  wire  [      31:0] write_data,
    input  wire  [      11:0] read_offset,
    output wire  [      31:0] read_data,      // Zero at other offsets.
    input  wire               frame_started,
    input  wire               frame_ended,
    input  wire  [ERRORS-1:0] errors,
    output logic              irq
);
  localparam logic [11:0] STATUS = 12'h004, ERROR = 12'h008, IRQ_ENABLE = 12'h00c;
  localparam logic [31:0] STATUS_FIELDS = 32'h0001_0003;

  wire [31:0] status, error, irq_enable;

  axv_register #(.OFFSET(STATUS), .FIELDS(STATUS_FIELDS), .EVENTS(1)) u_status (
      .raise({15'b0, |errors, 14'b0, frame_ended, frame_started}), .value(status), .*);
  axv_register #(.OFFSET(ERROR), .FIELDS(2 ** ERRORS - 1), .EVENTS(1)) u_error (
      .raise(32'(errors)), .value(error), .*);
  axv_register #(.OFFSET(IRQ_ENABLE), .FIELDS(STATUS_FIELDS)) u_irq_enable (
      .raise(32'b0), .value(irq_enable), .*);

  assign read_data = read_offset == STATUS ? status
                   : read_offset == ERROR ? error
                   : read_offset == IRQ_ENABLE ? irq_enable : 32'b0;

  always_ff @(posedge clk) irq <= !reset && (status & irq_enable) != 0;
endmodule

`default_nettype wire
