`default_nettype none

// The timing generator: the control signals of LANES pixels a clock, all active high.
//
// A line runs sync, back porch, active, front porch. Each lane counts for itself, so a line need
// not be whole clocks. The timing must stand still outside reset.
module axv_raster #(
    parameter int LANES = 1
) (
    input wire clk,
    input wire reset,
    input wire advance,
    input wire run,      // The raster waits on its first pixel until this rises.

    input wire [12:0] h_active,
    input wire [12:0] h_front,
    input wire [12:0] h_sync,
    input wire [12:0] h_back,
    input wire [12:0] v_active,
    input wire [12:0] v_front,
    input wire [12:0] v_sync,
    input wire [12:0] v_back,
    input wire [12:0] v_lead,
    input wire        interlaced,
    input wire [12:0] f1_front,
    input wire [12:0] f1_sync,
    input wire [12:0] f1_back,
    input wire [12:0] f1_offset,

    output wire               valid,
    output wire [  LANES-1:0] active,
    output wire [  LANES-1:0] hsync,
    output wire [  LANES-1:0] vsync,
    output wire [  LANES-1:0] hblank,
    output wire [  LANES-1:0] vblank,
    output wire [  LANES-1:0] field,
    output wire [  LANES-1:0] starts_raster,
    output wire [  LANES-1:0] ends_line,
    output wire [2*LANES-1:0] place,          // Of the pixel in its beat of the stream.
    output wire [  LANES-1:0] in_last_beat    // It has LANES pixels or fewer from it to the porch.
);
  // Where things happen, by an addition a clock. They have settled when `settling` has counted out.
  logic [13:0] active_start, active_end, last_beat, total, last_x, wrap_at;
  logic [13:0] sync_end, picture, picture_end, f1_sync_start, f1_start, f1_sync_end, f1_picture;
  logic [13:0] f1_picture_end, tail, last_y;
  logic [4:0] settling;
  logic [2:0] filled;

  always_ff @(posedge clk) begin
    active_start <= 14'(h_sync) + 14'(h_back);
    active_end <= active_start + 14'(h_active);
    last_beat <= active_end - 14'(LANES);
    total <= active_end + 14'(h_front);
    last_x <= total - 1'b1;
    wrap_at <= total - 14'(LANES);

    sync_end <= 14'(v_lead) + 14'(v_sync);
    picture <= sync_end + 14'(v_back);
    picture_end <= picture + 14'(v_active);
    f1_sync_start <= picture_end + 14'(f1_front);
    // A line that vsync enters halfway still belongs to the first field.
    f1_start <= f1_sync_start - 14'(v_lead) + 14'(f1_offset != 0);
    f1_sync_end <= f1_sync_start + 14'(f1_sync);
    f1_picture <= f1_sync_end + 14'(f1_back);
    f1_picture_end <= f1_picture + 14'(v_active);
    tail <= 14'(v_front) + ~(14'(v_lead));
    last_y <= (interlaced ? f1_picture_end : picture_end) + tail;

    if (!settling[4]) settling <= settling + 1'b1;
    if (advance) filled <= {filled[1:0], filled[0] || (run && settling[4])};
    if (reset) begin
      settling <= 0;
      filled   <= 0;
    end
  end

  assign valid = filled[2];

  for (genvar lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
    logic [13:0] x, y;
    logic on_last_line;
    wire  [14:0] wrapped = {1'b0, x} - {1'b0, wrap_at};

    always_ff @(posedge clk)
      if (!filled[0]) begin
        x <= 14'(lane);
        y <= 0;
        on_last_line <= 1'b0;
      end else if (advance) begin
        x <= wrapped[14] ? x + 14'(LANES) : wrapped[13:0];
        if (!wrapped[14]) y <= on_last_line ? 14'b0 : y + 1'b1;
        on_last_line <= y == last_y;
      end

    logic in_hsync, in_width, in_last, past_offset, first, last;
    logic in_sync, in_picture, in_f1, in_f1_sync, in_f1_late_sync, in_f1_picture;
    logic [1:0] place_1, place_2;
    logic [8:0] signals;

    wire shows = in_picture || (interlaced && in_f1_picture);

    always_ff @(posedge clk)
      if (advance) begin
        in_hsync <= x < 14'(h_sync);
        in_width <= x >= active_start && x < active_end;
        in_last <= x >= last_beat;
        past_offset <= x >= 14'(f1_offset);
        first <= x == 0 && y == 0;
        last <= x == last_x;
        place_1 <= (x[1:0] - active_start[1:0]) & 2'(LANES - 1);
        in_sync <= y >= 14'(v_lead) && y < sync_end;
        in_picture <= y >= picture && y < picture_end;
        in_f1 <= y >= f1_start;
        in_f1_sync <= y >= f1_sync_start && y < f1_sync_end;
        in_f1_late_sync <= y > f1_sync_start && y <= f1_sync_end;
        in_f1_picture <= y >= f1_picture && y < f1_picture_end;

        place_2 <= place_1;
        signals <= {
          in_width && shows,
          in_hsync,
          in_sync || (interlaced && (past_offset ? in_f1_sync : in_f1_late_sync)),
          !in_width,
          !shows,
          interlaced && in_f1,
          first,
          last,
          in_last
        };
      end

    assign {active[lane], hsync[lane], vsync[lane], hblank[lane], vblank[lane], field[lane],
            starts_raster[lane], ends_line[lane], in_last_beat[lane]} = signals;
    assign place[2*lane+:2] = place_2;
  end
endmodule

`default_nettype wire
