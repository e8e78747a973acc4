`default_nettype none

// Takes the pattern generator from frame to frame, and starts each beat down its pipeline.
//
// A frame begins by committing the registers. The painter then gets SETUP_STEPS clocks for what it
// works out serially. The last beat must have left the core before the registers change again.
module axv_tpg_sequencer #(
    parameter int BITS = 24,
    parameter int PIXELS_PER_CLOCK = 1,
    parameter int HAS_INPUT = 0,
    parameter int SETUP_STEPS = 50
) (
    input wire clk,
    input wire reset,
    input wire advance,

    input  wire  [12:0] width,
    input  wire  [12:0] height,
    input  wire         passthrough,
    input  wire         written,
    input  wire         drained,
    output wire         commit,
    output wire         in_frame,
    output logic        frame_started,
    output logic        frame_ended,
    output logic [ 3:0] errors,

    output logic            reads_input,
    input  wire  [BITS-1:0] in_data,
    input  wire             in_sof,
    input  wire             in_eol,
    input  wire             in_valid,
    output wire             in_ready,

    output logic            preparing,
    output logic [     5:0] step,       // Counts while preparing, and is all ones otherwise.
    output logic [    31:0] frame,      // The number of the frame that is being prepared.
    output logic            valid,
    output logic            sof,
    output logic            eol,
    output logic [BITS-1:0] data
);
  localparam logic [12:0] LONGEST_SIDE = 7680;

  // One of these and `preparing` is set.
  logic committing, armed, running, draining;
  logic stale, complete, size_is_legal;
  logic [12:0] last_beat, last_line;
  wire keep, fills_line, on_last_line;
  wire [3:0] beat_errors;

  wire beat_sof = reads_input ? in_sof : armed;
  wire beat_eol = reads_input ? in_eol : fills_line;
  wire cut_short = running && reads_input && in_valid && in_sof;
  wire wanted = (armed && !stale && size_is_legal) || (running && !cut_short);
  wire take = wanted && (in_valid || !reads_input);
  wire send = take && keep;
  wire ends_line = beat_eol || fills_line;
  wire ends_frame = send && ends_line && on_last_line;
  wire prepared = step == 6'(SETUP_STEPS - 1);

  /* verilator lint_off PINCONNECTEMPTY */
  axv_framer u_framer (
      .seek(reset || (!reads_input && (committing || preparing))),
      .take(advance && take),
      .sof(beat_sof),
      .eol(beat_eol),
      .in_frame(),
      .errors(beat_errors),
      .*
  );
  /* verilator lint_on PINCONNECTEMPTY */

  assign commit = advance && committing;
  assign in_frame = running || draining;
  assign in_ready = advance && wanted && reads_input;

  always_ff @(posedge clk) begin
    last_beat <= (width - 1'b1) >> $clog2(PIXELS_PER_CLOCK);
    last_line <= height - 1'b1;
    size_is_legal <= width != 0 && width <= LONGEST_SIDE && height != 0 && height <= LONGEST_SIDE;
    reads_input <= HAS_INPUT != 0 && passthrough;
    stale <= written || (stale && !commit);

    frame_started <= advance && send && armed;
    frame_ended <= advance && draining && drained && complete;
    errors <= advance && take && reads_input ? beat_errors : 4'b0;
    if (frame_started) frame <= frame + 1'b1;

    if (advance) begin
      committing <= ((preparing || armed) && stale) || (draining && drained);
      preparing <= committing || (preparing && !stale && !prepared);
      armed <= !stale && ((preparing && prepared) || (armed && !send));
      running <= (running || send) && !ends_frame && !cut_short;
      draining <= ends_frame || cut_short || (draining && !drained);
      if (!draining) complete <= !cut_short;
      step <= committing || (preparing && !stale && !prepared) ? step + 1'b1 : 6'h3f;

      valid <= send;
      sof <= armed;
      eol <= ends_line;
      data <= in_data;
    end

    if (reset) begin
      {committing, preparing, armed, running, draining} <= 5'b10000;
      {stale, frame_started, frame_ended, valid} <= 4'b0;
      errors <= 4'b0;
      step <= 6'h3f;
      frame <= 0;
    end
  end
endmodule

`default_nettype wire
