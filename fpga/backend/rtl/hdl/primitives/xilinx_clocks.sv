// MMCMs and PLLs, from UG472 and UG572. No time passes between the edges of a simulated clock, so
// each output is the input clock, inverted for a phase near 180 degrees.

// Also: MMCME2_BASE
// Also, with strings for booleans: MMCME3_BASE MMCME3_ADV MMCME4_BASE MMCME4_ADV
// Also, with strings for booleans: PLLE2_BASE PLLE2_ADV PLLE3_BASE PLLE3_ADV PLLE4_BASE PLLE4_ADV
module MMCME2_ADV #(
    parameter BANDWIDTH = "OPTIMIZED", COMPENSATION = "ZHOLD", CLKOUTPHY_MODE = "VCO_2X",
    parameter SS_EN = "FALSE", SS_MODE = "CENTER_HIGH", SS_MOD_PERIOD = 10000,
    parameter DIVCLK_DIVIDE = 1, CLKFBOUT_MULT = 5,
    parameter CLKOUT0_DIVIDE = 1, CLKOUT1_DIVIDE = 1, CLKOUT2_DIVIDE = 1, CLKOUT3_DIVIDE = 1,
    parameter CLKOUT4_DIVIDE = 1, CLKOUT5_DIVIDE = 1, CLKOUT6_DIVIDE = 1,
    parameter real CLKFBOUT_MULT_F = 5.0, CLKOUT0_DIVIDE_F = 1.0, CLKFBOUT_PHASE = 0.0,
    parameter real CLKIN_PERIOD = 0.0, CLKIN1_PERIOD = 0.0, CLKIN2_PERIOD = 0.0,
    parameter real REF_JITTER = 0.0, REF_JITTER1 = 0.0, REF_JITTER2 = 0.0,
    parameter real CLKOUT0_PHASE = 0.0, CLKOUT1_PHASE = 0.0, CLKOUT2_PHASE = 0.0,
    parameter real CLKOUT3_PHASE = 0.0, CLKOUT4_PHASE = 0.0, CLKOUT5_PHASE = 0.0,
    parameter real CLKOUT6_PHASE = 0.0,
    parameter real CLKOUT0_DUTY_CYCLE = 0.5, CLKOUT1_DUTY_CYCLE = 0.5, CLKOUT2_DUTY_CYCLE = 0.5,
    parameter real CLKOUT3_DUTY_CYCLE = 0.5, CLKOUT4_DUTY_CYCLE = 0.5, CLKOUT5_DUTY_CYCLE = 0.5,
    parameter real CLKOUT6_DUTY_CYCLE = 0.5,
    parameter logic CLKOUT0_USE_FINE_PS = "FALSE", CLKOUT1_USE_FINE_PS = "FALSE",
    parameter logic CLKOUT2_USE_FINE_PS = "FALSE", CLKOUT3_USE_FINE_PS = "FALSE",
    parameter logic CLKOUT4_USE_FINE_PS = "FALSE", CLKOUT5_USE_FINE_PS = "FALSE",
    parameter logic CLKOUT6_USE_FINE_PS = "FALSE",
    parameter logic CLKFBOUT_USE_FINE_PS = "FALSE", CLKOUT4_CASCADE = "FALSE",
    parameter logic STARTUP_WAIT = "FALSE",
    parameter bit IS_RST_INVERTED = 1'b0, IS_PWRDWN_INVERTED = 1'b0, IS_CLKINSEL_INVERTED = 1'b0,
    parameter bit IS_CLKIN_INVERTED = 1'b0, IS_CLKIN1_INVERTED = 1'b0, IS_CLKIN2_INVERTED = 1'b0,
    parameter bit IS_CLKFBIN_INVERTED = 1'b0, IS_PSEN_INVERTED = 1'b0, IS_PSINCDEC_INVERTED = 1'b0
) (
    input CLKIN, CLKIN1, CLKIN2, CLKFBIN, RST, PWRDWN, CLKOUTPHYEN,
    input tri1 CLKINSEL,
    input DCLK, DEN, DWE, PSCLK, PSEN, PSINCDEC, CDDCREQ,
    input [6:0] DADDR,
    input [15:0] DI,
    output CLKOUT0, CLKOUT1, CLKOUT2, CLKOUT3, CLKOUT4, CLKOUT5, CLKOUT6, CLKOUTPHY,
    output CLKOUT0B, CLKOUT1B, CLKOUT2B, CLKOUT3B, CLKFBOUT, CLKFBOUTB,
    output LOCKED, CLKINSTOPPED, CLKFBSTOPPED, CDDCDONE, DRDY, PSDONE,
    output [15:0] DO
);
    // A PLL has whole numbers where an MMCM has fractions, and the other is left at its default.
    localparam real GAIN = CLKFBOUT_MULT_F * CLKFBOUT_MULT / 5.0 / DIVCLK_DIVIDE;
    $warning("axivideo-warning %s %f and %f times that. %s",
             "Every output of an MMCM or PLL is simulated at the rate of its input, though CLKOUT0 and CLKOUT1 have",
             GAIN / CLKOUT0_DIVIDE_F / CLKOUT0_DIVIDE, GAIN / CLKOUT1_DIVIDE,
             "So the clock rates and times that are reported are not those of the device.");

    function automatic bit opposes(input real phase);
        return phase > 90.0 && phase < 270.0 || phase < -90.0 && phase > -270.0;
    endfunction

    wire clock = CLKINSEL ^ IS_CLKINSEL_INVERTED
        ? CLKIN ^ IS_CLKIN_INVERTED ^ CLKIN1 ^ IS_CLKIN1_INVERTED : CLKIN2 ^ IS_CLKIN2_INVERTED;
    wire stopped = RST ^ IS_RST_INVERTED || PWRDWN ^ IS_PWRDWN_INVERTED;
    reg [3:0] settling = 0;
    always @(posedge clock or posedge stopped)
        if (stopped) settling <= 0;
        else if (!LOCKED) settling <= settling + 1;
    assign LOCKED = settling[3];

    assign CLKOUT0 = clock ^ opposes(CLKOUT0_PHASE);
    assign CLKOUT1 = clock ^ opposes(CLKOUT1_PHASE);
    assign CLKOUT2 = clock ^ opposes(CLKOUT2_PHASE);
    assign CLKOUT3 = clock ^ opposes(CLKOUT3_PHASE);
    assign CLKOUT4 = clock ^ opposes(CLKOUT4_PHASE);
    assign CLKOUT5 = clock ^ opposes(CLKOUT5_PHASE);
    assign CLKOUT6 = clock ^ opposes(CLKOUT6_PHASE);
    assign {CLKOUT0B, CLKOUT1B, CLKOUT2B, CLKOUT3B} = ~{CLKOUT0, CLKOUT1, CLKOUT2, CLKOUT3};
    assign {CLKOUTPHY, CLKFBOUT, CLKFBOUTB} = {clock, clock, !clock};
    assign {CLKINSTOPPED, CLKFBSTOPPED, CDDCDONE, DO} = 0;

    // Reconfiguration is acknowledged, and changes nothing.
    reg accessed = 0;
    reg [11:0] shifting = 0;
    always @(posedge DCLK) accessed <= DEN;
    always @(posedge PSCLK) shifting <= {shifting[10:0], PSEN ^ IS_PSEN_INVERTED};
    assign {DRDY, PSDONE} = {accessed, shifting[11]};
endmodule
