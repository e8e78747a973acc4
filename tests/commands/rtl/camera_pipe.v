// Clocked RGB, two lines late and with red inverted. The same pixels leave at once as a stream.
// It takes vsync as active high, and blanks the picture if that is ever so during a line.
module camera_pipe (
    input  wire        pclk,
    input  wire        rst_n,
    input  wire [11:0] line_clocks,

    input  wire        in_href, in_hsync, in_vsync,
    input  wire [7:0]  in_red, in_green, in_blue,

    output wire        oBlank, oHS, oVS,
    output wire [7:0]  oR, oG, oB,

    output reg  [23:0] m_axis_tdata,
    output wire        m_axis_tvalid, m_axis_tlast,
    output wire        m_axis_tuser
);
    reg [26:0] delay[0:4095];
    reg [11:0] at;
    reg [26:0] late;
    wire [11:0] back = at - 2 * line_clocks;
    wire [23:0] pixel = in_vsync || !in_href ? 24'd0 : {~in_red, in_green, in_blue};
    always @(posedge pclk) begin
        delay[at] <= {!in_href, in_hsync, in_vsync, pixel};
        late <= delay[back];
        at <= rst_n ? at + 1 : 0;
    end
    assign {oBlank, oHS, oVS, oR, oG, oB} = late;

    reg valid, first;
    always @(posedge pclk) begin
        valid <= in_href;
        first <= in_vsync || (first && !valid);
        m_axis_tdata <= {pixel[23:16], pixel[7:0], pixel[15:8]};
    end
    assign {m_axis_tvalid, m_axis_tlast, m_axis_tuser} = {valid, valid && !in_href, first};
endmodule
