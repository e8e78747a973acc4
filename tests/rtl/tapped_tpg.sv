// axv_tpg with axv_monitor on its output, for axistreamsrc. Writes each frame's CRC to a file.
// The macros come from a file that is read first.
module tapped_tpg (
    input  wire              aclk,
    input  wire              aresetn,
    output wire [`BITS-1:0]  m_axis_video_tdata,
    output wire              m_axis_video_tvalid,
    input  wire              m_axis_video_tready,
    output wire              m_axis_video_tuser,
    output wire              m_axis_video_tlast,
    input  wire [      11:0] s_axi_awaddr,
    input  wire              s_axi_awvalid,
    output wire              s_axi_awready,
    input  wire [      31:0] s_axi_wdata,
    input  wire              s_axi_wvalid,
    output wire              s_axi_wready,
    output wire [       1:0] s_axi_bresp,
    output wire              s_axi_bvalid,
    input  wire              s_axi_bready
);
  wire [31:0] crc;
  wire done;
  int file;

  /* verilator lint_off PINMISSING */
  axv_tpg `TPG u_tpg (
      .aclk, .aclken(1'b1), .aresetn, .s_axis_video_tvalid(1'b0),
      .m_axis_video_tdata, .m_axis_video_tvalid, .m_axis_video_tready, .m_axis_video_tuser,
      .m_axis_video_tlast,
      .s_axi_awaddr, .s_axi_awvalid, .s_axi_awready, .s_axi_wdata, .s_axi_wstrb(4'hf),
      .s_axi_wvalid, .s_axi_wready, .s_axi_bresp, .s_axi_bvalid, .s_axi_bready,
      .s_axi_arvalid(1'b0));

  axv_monitor `MONITOR u_monitor (
      .aclk, .aclken(1'b1), .aresetn,
      .s_axis_video_tdata(m_axis_video_tdata), .s_axis_video_tvalid(m_axis_video_tvalid),
      .s_axis_video_tready(m_axis_video_tready), .s_axis_video_tuser(m_axis_video_tuser),
      .s_axis_video_tlast(m_axis_video_tlast),
      .frame_crc(crc), .frame_done(done),
      .s_axi_awvalid(1'b0), .s_axi_wvalid(1'b0), .s_axi_arvalid(1'b0));
  /* verilator lint_on PINMISSING */

  initial file = $fopen(`CRC_FILE);

  always @(posedge aclk)
    if (aresetn && done) begin
      $fdisplay(file, "%h", crc);
      $fflush(file);
    end
endmodule
