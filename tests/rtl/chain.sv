// All four cores in a row, over two clocks: axv_tpg, axv_video_out, axv_video_in, axv_monitor.
// Writes the pairs of offset and value in registers.hex, and prints the CRCs of three frames.
//
// A netlist has no parameters, so each core's come in a macro.
module chain #(
    parameter int BITS = 24,
    parameter int WRITES = 1,
    parameter int WIDTH = 32,
    parameter int HEIGHT = 32
);
  logic aclk = 0, vid_clk = 0, aresetn = 0;
  always #3 aclk = !aclk;
  always #5 vid_clk = !vid_clk;

  logic [31:0] writes[0:2*WRITES-1];
  logic [31:0] offset, value;
  logic writing = 0;
  wire written, done;
  wire [31:0] crc;
  wire [4:0] errors;
  wire [BITS-1:0] drawn, pixels, received;
  wire drawn_valid, drawn_ready, drawn_sof, drawn_eol, de, vsync;
  wire received_valid, received_sof, received_eol;
  int frames = 0;

  axv_tpg `TPG u_tpg (
      .aclk, .aclken(1'b1), .aresetn,
      .s_axis_video_tvalid(1'b0),
      .m_axis_video_tdata(drawn), .m_axis_video_tvalid(drawn_valid),
      .m_axis_video_tready(drawn_ready), .m_axis_video_tuser(drawn_sof),
      .m_axis_video_tlast(drawn_eol),
      .s_axi_awaddr(offset[11:0]), .s_axi_awvalid(writing), .s_axi_awready(written),
      .s_axi_wdata(value), .s_axi_wstrb(4'hf), .s_axi_wvalid(writing), .s_axi_bready(1'b1),
      .s_axi_arvalid(1'b0), .s_axi_rready(1'b1));

  axv_video_out `VIDEO_OUT u_out (
      .aclk, .aclken(1'b1), .aresetn,
      .s_axis_video_tdata(drawn), .s_axis_video_tvalid(drawn_valid),
      .s_axis_video_tready(drawn_ready), .s_axis_video_tuser(drawn_sof),
      .s_axis_video_tlast(drawn_eol),
      .vid_out_clk(vid_clk), .vid_ce(1'b1), .rst(!aresetn),
      .h_active(WIDTH[12:0]), .h_front(13'd4), .h_sync(13'd4), .h_back(13'd8),
      .v_active(HEIGHT[12:0]), .v_front(13'd2), .v_sync(13'd2), .v_back(13'd3), .v_lead(13'd1),
      .interlaced(1'b0), .f1_front(13'd0), .f1_sync(13'd0), .f1_back(13'd0), .f1_offset(13'd0),
      .active_low(4'b0), .blank_timing(1'b0),
      .vid_data(pixels), .vid_de(de), .vid_vsync(vsync));

  axv_video_in `VIDEO_IN u_in (
      .vid_in_clk(vid_clk), .vid_ce(1'b1), .rst(!aresetn),
      .vid_data(pixels), .vid_de(de), .vid_hsync(1'b0), .vid_vsync(vsync), .vid_hblank(1'b0),
      .vid_vblank(1'b0), .vid_field_id(1'b0), .axis_enable(1'b1),
      .aclk, .aclken(1'b1), .aresetn,
      .m_axis_video_tdata(received), .m_axis_video_tvalid(received_valid),
      .m_axis_video_tready(1'b1), .m_axis_video_tuser(received_sof),
      .m_axis_video_tlast(received_eol));

  axv_monitor `MONITOR u_monitor (
      .aclk, .aclken(1'b1), .aresetn,
      .s_axis_video_tdata(received), .s_axis_video_tvalid(received_valid),
      .s_axis_video_tready(1'b1), .s_axis_video_tuser(received_sof),
      .s_axis_video_tlast(received_eol),
      .frame_crc(crc), .frame_done(done), .errors,
      .s_axi_awvalid(1'b0), .s_axi_wvalid(1'b0), .s_axi_bready(1'b1), .s_axi_arvalid(1'b0),
      .s_axi_rready(1'b1));

  initial begin
    $readmemh("registers.hex", writes);
    repeat (32) @(negedge aclk);
    aresetn = 1;
    // Until the FIFOs have come out of their reset.
    repeat (64) @(negedge aclk);
    for (int i = 0; i < WRITES; i++) begin
      {offset, value, writing} = {writes[2*i], writes[2*i+1], 1'b1};
      wait (written) @(posedge aclk) @(negedge aclk) writing = 0;
    end
    #200000 $fatal(1, "no third frame");
  end

  always @(posedge aclk)
    if (aresetn) begin
      if (errors !== 0) $fatal(1, "errors %b", errors);
      if (done) $display("crc %h", crc);
      if (done) frames++;
      if (frames == 3) $finish;
    end
endmodule
