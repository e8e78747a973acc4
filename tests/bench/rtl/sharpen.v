// A core of real size for the benchmark: a 5x5 convolution of RGB, a colour matrix and a gamma
// table, in lines of 640. The modules after it give it each kind of port.
module sharpen (
    input clk, input advance,
    input [23:0] pixel, input valid, input bypass, input [2:0] marks,
    output reg [23:0] result, output result_valid, output [2:0] result_marks
);
    reg [95:0] lines [0:639];
    reg [9:0] x = 0;
    reg [23:0] window [0:4][0:4];
    reg signed [17:0] rows [0:2][0:4];
    reg [7:0] sharp [0:2], mixed [0:2];
    reg [7:0] gamma [0:255];
    reg [28:0] beside [0:4];
    wire [119:0] column = {lines[x], pixel};
    assign {result_valid, result_marks} = beside[4][28:25];

    function signed [17:0] weight(input integer row, input integer tap);
        weight = row == 2 && tap == 2 ? 18'sd160 : -18'(1 + (row * 3 + tap * 5) % 7);
    endfunction
    function [7:0] clamp(input signed [19:0] value);
        clamp = value < 0 ? 8'd0 : value > 255 ? 8'd255 : value[7:0];
    endfunction

    integer c, r, t;
    reg signed [17:0] row;
    reg signed [19:0] sum;
    initial
        for (c = 0; c < 256; c = c + 1)
            gamma[c] = 8'(255 - (255 - c) * (255 - c) / 255);

    always @(posedge clk) if (advance) begin
        if (valid && !bypass) begin
            lines[x] <= column[95:0];
            x <= x == 639 ? 10'd0 : x + 10'd1;
            for (r = 0; r < 5; r = r + 1) begin
                window[r][0] <= column[24 * r +: 24];
                for (t = 1; t < 5; t = t + 1)
                    window[r][t] <= window[r][t - 1];
            end
        end
        beside[0] <= {valid, marks, bypass, pixel};
        for (t = 1; t < 5; t = t + 1)
            beside[t] <= beside[t - 1];
        for (c = 0; c < 3; c = c + 1) begin
            sum = 0;
            for (r = 0; r < 5; r = r + 1) begin
                row = 0;
                for (t = 0; t < 5; t = t + 1)
                    row = row + weight(r, t) * $signed({10'd0, window[r][t][8 * c +: 8]});
                rows[c][r] <= row;
                sum = sum + 20'(rows[c][r]);
            end
            sharp[c] <= clamp(sum >>> 6);
            mixed[c] <= clamp((20'sd300 * $signed({12'd0, sharp[c]})
                - 20'sd30 * $signed({12'd0, sharp[(c + 1) % 3]})
                - 20'sd14 * $signed({12'd0, sharp[(c + 2) % 3]})) >>> 8);
            result[8 * c +: 8] <= beside[3][24] ? beside[3][8 * c +: 8] : gamma[mixed[c]];
        end
    end
endmodule

module streams (
    input clk,
    input [23:0] s_tdata, input s_tvalid, output s_tready, input s_tuser, input s_tlast,
    output [23:0] m_tdata, output m_tvalid, input m_tready, output m_tuser, output m_tlast
);
    wire unused;
    assign s_tready = !m_tvalid || m_tready;
    sharpen core (clk, s_tready, s_tdata, s_tvalid, 1'b0, {1'b0, s_tuser, s_tlast},
                  m_tdata, m_tvalid, {unused, m_tuser, m_tlast});
endmodule

module two_inputs (
    input clk,
    input [23:0] s_tdata, input s_tvalid, output s_tready, input s_tuser, input s_tlast,
    input [23:0] b_tdata, input b_tvalid, output b_tready, input b_tuser, input b_tlast,
    output [23:0] m_tdata, output m_tvalid, input m_tready, output m_tuser, output m_tlast
);
    wire ready;
    assign {s_tready, b_tready} = {ready && b_tvalid, ready && s_tvalid};
    streams core (clk, s_tdata ^ b_tdata, s_tvalid && b_tvalid, ready, s_tuser && b_tuser,
                  s_tlast && b_tlast, m_tdata, m_tvalid, m_tready, m_tuser, m_tlast);
endmodule

module two_clocks (
    input s_clk, input m_clk,
    input [23:0] s_tdata, input s_tvalid, output s_tready, input s_tuser, input s_tlast,
    output [23:0] m_tdata, output m_tvalid, input m_tready, output m_tuser, output m_tlast
);
    reg [25:0] words [0:15];
    reg [4:0] written = 0, read = 0, written_seen = 0, read_seen = 0;
    wire [25:0] word;
    wire valid, ready = written != (read_seen ^ 5'd16);
    streams core (s_clk, s_tdata, s_tvalid, s_tready, s_tuser, s_tlast,
                  word[23:0], valid, ready, word[25], word[24]);
    assign m_tvalid = read != written_seen;
    assign {m_tuser, m_tlast, m_tdata} = words[read[3:0]];
    always @(posedge s_clk) begin
        read_seen <= read;
        if (valid && ready) begin
            words[written[3:0]] <= word;
            written <= written + 5'd1;
        end
    end
    always @(posedge m_clk) begin
        written_seen <= written;
        read <= read + 5'(m_tvalid && m_tready);
    end
endmodule

module clocked (
    input clk,
    input [23:0] in_data, input in_de, input in_hsync, input in_vsync,
    output [23:0] out_data, output out_de, output out_hsync, output out_vsync
);
    wire unused;
    sharpen core (clk, 1'b1, in_data, in_de, 1'b0, {1'b0, in_hsync, in_vsync},
                  out_data, out_de, {unused, out_hsync, out_vsync});
endmodule

module avalon (
    input clk,
    input [23:0] din_data, input din_valid, output din_ready, input din_startofpacket,
    input din_endofpacket,
    output [23:0] dout_data, output dout_valid, input dout_ready, output dout_startofpacket,
    output dout_endofpacket
);
    reg is_video = 0;
    wire unused;
    assign din_ready = !dout_valid || dout_ready;
    always @(posedge clk)
        if (din_valid && din_ready && din_startofpacket)
            is_video <= din_data[3:0] == 0;
    sharpen core (clk, din_ready, din_data, din_valid, din_startofpacket || !is_video,
                  {1'b0, din_startofpacket, din_endofpacket},
                  dout_data, dout_valid, {unused, dout_startofpacket, dout_endofpacket});
endmodule

// From address 0 to 0x1000000, four bytes a pixel, in bursts of 64.
module memory (
    input clk,
    output reg [31:0] m_araddr = 0, output [7:0] m_arlen, output m_arvalid, input m_arready,
    input [31:0] m_rdata, input m_rvalid, output m_rready,
    output [31:0] m_awaddr, output [7:0] m_awlen, output m_awvalid, input m_awready,
    output [31:0] m_wdata, output m_wlast, output m_wvalid, input m_wready,
    input m_bvalid, output m_bready
);
    localparam LAST = 640 * 480 * 4 - 256;
    reg [23:0] offset = 0;
    reg [5:0] beat = 0;
    wire [2:0] unused;
    assign {m_arlen, m_awlen, m_arvalid, m_awvalid, m_bready} = {8'd63, 8'd63, 3'b111};
    assign {m_awaddr, m_wdata[31:24], m_wlast} = {8'd1, offset, 8'd0, &beat};
    assign m_rready = !m_wvalid || m_wready;
    sharpen core (clk, m_rready, m_rdata[23:0], m_rvalid, 1'b0, 3'd0,
                  m_wdata[23:0], m_wvalid, unused);
    always @(posedge clk) begin
        if (m_arready)
            m_araddr <= m_araddr == LAST ? 0 : m_araddr + 256;
        if (m_awready)
            offset <= offset == LAST ? 0 : offset + 256;
        beat <= beat + 6'(m_wvalid && m_wready);
    end
endmodule
