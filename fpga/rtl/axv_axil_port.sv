`default_nettype none

// An AXI4-Lite slave, as a write strobe and a read address. Every response is OKAY.
module axv_axil_port (
    input  wire         aclk,
    input  wire         aresetn,
    input  wire  [11:0] s_axi_awaddr,
    input  wire         s_axi_awvalid,
    output logic        s_axi_awready,
    input  wire  [31:0] s_axi_wdata,
    input  wire  [ 3:0] s_axi_wstrb,
    input  wire         s_axi_wvalid,
    output wire         s_axi_wready,
    output wire  [ 1:0] s_axi_bresp,
    output logic        s_axi_bvalid,
    input  wire         s_axi_bready,
    input  wire  [11:0] s_axi_araddr,
    input  wire         s_axi_arvalid,
    output logic        s_axi_arready,
    output logic [31:0] s_axi_rdata,
    output wire  [ 1:0] s_axi_rresp,
    output logic        s_axi_rvalid,
    input  wire         s_axi_rready,

    output logic [ 3:0] write_bytes,   // Zero except in the clock of a write.
    output logic [11:0] write_offset,
    output logic [31:0] write_data,
    output logic [11:0] read_offset,
    input  wire  [31:0] read_data
);
  localparam logic [11:0] WORD = 12'hffc;

  logic reading;

  assign s_axi_wready = s_axi_awready;
  assign s_axi_bresp  = 2'b00;
  assign s_axi_rresp  = 2'b00;

  always_ff @(posedge aclk) begin
    s_axi_awready <= s_axi_awvalid && s_axi_wvalid && !s_axi_awready && !s_axi_bvalid;
    s_axi_bvalid <= s_axi_awready || (s_axi_bvalid && !s_axi_bready);
    write_bytes <= s_axi_awready ? s_axi_wstrb : 4'b0;
    write_offset <= s_axi_awaddr & WORD;
    write_data <= s_axi_wdata;

    s_axi_arready <= s_axi_arvalid && !s_axi_arready && !reading && !s_axi_rvalid;
    reading <= s_axi_arready;
    s_axi_rvalid <= reading || (s_axi_rvalid && !s_axi_rready);
    read_offset <= s_axi_araddr & WORD;
    if (!s_axi_rvalid) s_axi_rdata <= read_data;

    if (!aresetn) begin
      s_axi_awready <= 1'b0;
      s_axi_bvalid <= 1'b0;
      write_bytes <= 4'b0;
      s_axi_arready <= 1'b0;
      reading <= 1'b0;
      s_axi_rvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
