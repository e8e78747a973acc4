`default_nettype none

// Decides which beats of the stream go into the raster, and which are dropped to find it again.
module axv_video_out_lock (
    input wire clk,
    input wire reset,
    input wire advance,

    input wire [12:0] line_beats,
    input wire [12:0] lines,

    // The raster.
    input wire wants_beat,
    input wire wants_eol,
    input wire in_vblank,

    // The beat at the head of the FIFO.
    input  wire primed,
    input  wire valid,
    input  wire sof,
    input  wire eol,
    output wire pop,
    output wire show,

    output logic       locked,
    output logic       underflow,
    output logic [3:0] errors,     // As in UG934's ERROR register.
    output logic       wrong_size
);
  logic between_pictures, surplus_seen;

  wire starts = wants_beat && between_pictures;
  wire tries = wants_beat && (between_pictures ? !wrong_size && (locked || primed) : locked);
  wire stray = valid && !sof && (between_pictures || !locked);

  assign show = tries && valid && sof == between_pictures;
  // A frame of the wrong size is dropped for each raster, so that a right one can come.
  assign pop  = show || stray || (starts && wrong_size && valid);

  always_ff @(posedge clk) begin
    underflow <= 1'b0;
    errors <= 4'b0;
    if (advance) begin
      between_pictures <= !wants_beat && (between_pictures || in_vblank);
      if (wants_beat) locked <= show && eol == wants_eol;
      surplus_seen <= between_pictures && (surplus_seen || stray);
      underflow <= tries && !valid;
      errors <= {
        stray && locked && !surplus_seen,
        tries && valid && sof && !between_pictures,
        show && !eol && wants_eol,
        show && eol && !wants_eol
      };
    end
    if (reset) begin
      between_pictures <= 1'b1;
      {locked, surplus_seen, underflow} <= 3'b0;
      errors <= 4'b0;
    end
  end

  // The stream's size: its first line, and its lines. One odd frame among good ones is a framing
  // error, and two alike are a stream of another size. It runs a clock behind the FIFO.

  logic popped, popped_sof, popped_eol, sof_waits;
  logic counting, judging, fits, repeats, has_fitted;
  logic [12:0] width, height, last_width, last_height;

  wire closes = counting && sof_waits && height != 0;

  always_ff @(posedge clk) begin
    popped <= advance && pop;
    {popped_sof, popped_eol} <= {sof, eol};
    sof_waits <= valid && sof;

    if (sof_waits) counting <= popped;
    if (popped && popped_sof) begin
      width  <= 1;
      height <= 13'(popped_eol);
    end else if (popped) begin
      if (height == 0) width <= width + 1'b1;
      if (popped_eol) height <= height + 1'b1;
    end

    judging <= closes;
    fits <= width == line_beats && height == lines;
    repeats <= width == last_width && height == last_height;
    if (closes) {last_width, last_height} <= {width, height};
    if (judging && (fits || repeats || !has_fitted)) {has_fitted, wrong_size} <= {fits, !fits};

    if (reset) begin
      {popped, sof_waits, counting, judging, has_fitted, wrong_size} <= 6'b0;
      last_height <= 0;
    end
  end
endmodule

`default_nettype wire
