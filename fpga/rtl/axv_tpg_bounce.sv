`default_nettype none

// Where the box lies along one axis. The distance that it has travelled comes a bit a clock,
// highest first, and the answer follows four clocks after the last.
module axv_tpg_bounce (
    input  wire         clk,
    input  wire  [12:0] size,
    input  wire  [12:0] box_size,
    input  wire         clear,
    input  wire         shift,
    input  wire         travel_bit,
    output logic [12:0] first,
    output logic [12:0] beyond
);
  logic [12:0] room, back;
  logic [13:0] along;  // The travel so far, modulo a lap of twice the room.
  logic fits, returning;

  // A lap is even, so the new bit takes no part in the subtraction.
  wire [13:0] past_room = along - {1'b0, room};

  always_ff @(posedge clk) begin
    room <= size - box_size;
    fits <= box_size < size;
    if (clear) along <= 0;
    else if (shift) along <= {past_room[13] ? along[12:0] : past_room[12:0], travel_bit};

    returning <= !past_room[13];
    back <= {room[11:0], 1'b0} - along[12:0];
    first <= !fits ? 13'b0 : returning ? back : along[12:0];
    beyond <= first + box_size;
  end
endmodule

`default_nettype wire
