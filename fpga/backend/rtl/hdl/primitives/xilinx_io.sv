// Buffers and output registers. See UG953 and UG974.
//
// In all of these files, a line `// Also: A B` gives the next module those names too. To VHDL, a
// parameter of the type `bit` is a bit, and one of the type `logic` a boolean.

// Also: BUFH BUFIO BUFMR BUFG_PS
module BUFG (input I, output O);
    assign O = I;
endmodule

// Also: BUFHCE BUFMRCE
module BUFGCE #(
    parameter CE_TYPE = "SYNC", SIM_DEVICE = "ULTRASCALE", STARTUP_SYNC = "FALSE", INIT_OUT = 0,
    parameter bit IS_CE_INVERTED = 1'b0, IS_I_INVERTED = 1'b0
) (input I, CE, output O);
    wire clock = I ^ IS_I_INVERTED;
    reg enabled = 0;
    always_latch if (!clock) enabled = CE ^ IS_CE_INVERTED;
    assign O = clock && enabled;
endmodule

// Also: BUFGMUX_CTRL BUFGMUX_1
module BUFGMUX #(parameter CLK_SEL_TYPE = "SYNC") (input I0, I1, S, output O);
    BUFGCTRL control (.I0(I0), .I1(I1), .S0(!S), .S1(S), .CE0(1'b1), .CE1(1'b1), .O(O));
endmodule

module BUFGCTRL #(
    parameter INIT_OUT = 0, SIM_DEVICE = "ULTRASCALE",
    parameter logic PRESELECT_I0 = "FALSE", PRESELECT_I1 = "FALSE"
) (input I0, I1, S0, S1, CE0, CE1, IGNORE0, IGNORE1, output O);
    reg first = 0, second = 0;
    always_latch if (!I0) first = S0 && CE0 && !second;
    always_latch if (!I1) second = S1 && CE1 && !first;
    assign O = I0 && first || I1 && second;
endmodule

module BUFGCE_DIV #(
    parameter BUFGCE_DIVIDE = 1, CE_TYPE = "SYNC", HARDSYNC_CLR = "FALSE",
    parameter SIM_DEVICE = "ULTRASCALE", STARTUP_SYNC = "FALSE",
    parameter bit IS_CE_INVERTED = 1'b0, IS_CLR_INVERTED = 1'b0, IS_I_INVERTED = 1'b0
) (input I, CLR, input tri1 CE, output O);
    wire clock = I ^ IS_I_INVERTED, clear = CLR ^ IS_CLR_INVERTED;
    reg [3:0] count = 0;
    reg divided = 0;
    always @(posedge clock or posedge clear)
        if (clear) {count, divided} <= 0;
        else if (CE ^ IS_CE_INVERTED) begin
            count <= count == BUFGCE_DIVIDE - 1 ? 0 : count + 1;
            divided <= count < BUFGCE_DIVIDE / 2;
        end
    if (BUFGCE_DIVIDE == 1) BUFGCE gate (.I(clock), .CE(CE ^ IS_CE_INVERTED), .O(O));
    else assign O = divided;
endmodule

module BUFR #(parameter BUFR_DIVIDE = "BYPASS", SIM_DEVICE = "7SERIES") (
    input I, CLR, input tri1 CE, output O);
    if (BUFR_DIVIDE == "BYPASS") assign O = I;
    else BUFGCE_DIV #(.BUFGCE_DIVIDE(BUFR_DIVIDE - "0")) divider (.I(I), .CLR(CLR), .CE(CE), .O(O));
endmodule

// Also: IBUFG OBUF
module IBUF #(
    parameter IOSTANDARD = "DEFAULT", SLEW = "SLOW", DRIVE = 12, CAPACITANCE = "DONT_CARE",
    parameter IBUF_DELAY_VALUE = "0", IFD_DELAY_VALUE = "AUTO",
    parameter logic IBUF_LOW_PWR = "TRUE"
) (input I, output O);
    assign O = I;
endmodule

// Also: IBUFGDS
module IBUFDS #(
    parameter IOSTANDARD = "DEFAULT", DQS_BIAS = "FALSE", CAPACITANCE = "DONT_CARE",
    parameter logic DIFF_TERM = "FALSE", IBUF_LOW_PWR = "TRUE"
) (input I, IB, output O);
    assign O = I;
endmodule

module OBUFDS #(parameter IOSTANDARD = "DEFAULT", SLEW = "SLOW", CAPACITANCE = "DONT_CARE") (
    input I, output O, OB);
    assign {O, OB} = {I, !I};
endmodule

module ODDR #(
    parameter DDR_CLK_EDGE = "OPPOSITE_EDGE", SRTYPE = "SYNC",
    parameter bit INIT = 1'b0, IS_C_INVERTED = 1'b0, IS_D1_INVERTED = 1'b0, IS_D2_INVERTED = 1'b0
) (input C, D1, D2, R, S, input tri1 CE, output Q);
    wire clock = C ^ IS_C_INVERTED, forced = SRTYPE == "ASYNC" && (R || S);
    // Each edge writes a register of its own, and Q is their sum, so it has no glitch.
    reg rising = INIT, falling = 0, held = INIT;
    wire second = DDR_CLK_EDGE == "SAME_EDGE" ? held : D2 ^ IS_D2_INVERTED;
    always @(posedge clock) begin
        if (R || S || CE) rising <= falling ^ (!R && (S || D1 ^ IS_D1_INVERTED));
        if (R || S || CE) held <= !R && (S || D2 ^ IS_D2_INVERTED);
    end
    always @(negedge clock) if (R || S || CE) falling <= rising ^ (!R && (S || second));
    assign Q = forced ? !R : rising ^ falling;
endmodule

module ODDRE1 #(
    parameter SIM_DEVICE = "ULTRASCALE",
    parameter bit SRVAL = 1'b0, IS_C_INVERTED = 1'b0, IS_D1_INVERTED = 1'b0, IS_D2_INVERTED = 1'b0
) (input C, D1, D2, SR, output Q);
    ODDR #(.DDR_CLK_EDGE("SAME_EDGE"), .SRTYPE("ASYNC"), .INIT(SRVAL)) register (
        .C(C ^ IS_C_INVERTED), .D1(D1 ^ IS_D1_INVERTED), .D2(D2 ^ IS_D2_INVERTED),
        .R(SR && !SRVAL), .S(SR && SRVAL), .CE(1'b1), .Q(Q));
endmodule
