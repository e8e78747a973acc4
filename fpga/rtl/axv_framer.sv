`default_nettype none

// UG934's rules for recovery: drop until SOF; an early EOL ends the line and an early SOF the
// frame; beats past a line's end are dropped until EOL, and lines past a frame's end until SOF.
//
// The outputs describe the beat that is on offer, and `take` moves past it.
module axv_framer (
    input  wire        clk,
    input  wire        seek,         // Forgets the frame, and drops everything until SOF.
    input  wire [12:0] last_beat,    // One less than the size, which is read at SOF.
    input  wire [12:0] last_line,
    input  wire        take,
    input  wire        sof,
    input  wire        eol,
    output wire        in_frame,
    output wire        keep,
    output wire        fills_line,   // It is where EOL is due.
    output wire        on_last_line,
    output wire [ 3:0] errors        // As in the ERROR register.
);
  logic open, sof_due, overran;
  logic [12:0] line_beats, beats_left, lines_left;
  // Each says that the count above it is zero, and keeps the comparison off the outputs.
  logic single_beat, final_beat, final_line;

  wire [12:0] length = sof ? last_beat : line_beats;
  wire [12:0] beats = sof ? last_beat : beats_left;
  wire [12:0] lines = sof ? last_line : lines_left;
  wire single = sof ? last_beat == 0 : single_beat;

  assign in_frame = sof || open;
  assign keep = sof || (open && !overran);
  assign fills_line = sof ? last_beat == 0 : final_beat;
  assign on_last_line = sof ? last_line == 0 : final_line;
  assign errors = {
    !sof && sof_due, sof && open, keep && !eol && fills_line, keep && eol && !fills_line
  };

  always_ff @(posedge clk) begin
    if (take) begin
      open <= in_frame && !(eol && on_last_line);
      sof_due <= in_frame && eol && on_last_line;
      overran <= !eol && (!keep || fills_line);
      line_beats <= length;
      single_beat <= single;
      beats_left <= eol ? length : beats - 1'b1;
      final_beat <= eol ? single : beats == 1;
      lines_left <= eol ? lines - 1'b1 : lines;
      final_line <= eol ? lines == 1 : on_last_line;
    end
    if (seek) begin
      open <= 1'b0;
      sof_due <= 1'b0;
    end
  end
endmodule

`default_nettype wire
