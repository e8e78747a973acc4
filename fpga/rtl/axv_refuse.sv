`default_nettype none

// Stops synthesis or simulation with a message. A core has one only if a parameter is bad.
module axv_refuse #(
    parameter WHY = 0
);
  // Some tools elaborate every module with its defaults.
  if (WHY != 0) begin : g_refuse
`ifdef SYNTHESIS
    $error(WHY);
`else
    // Icarus 11 has no $error at elaboration.
    initial $fatal(1, "%s", WHY);
`endif
  end
endmodule

`default_nettype wire
