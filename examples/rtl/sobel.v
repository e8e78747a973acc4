// Sobel edges of 8-bit grey video: min(255, |Gx| + |Gy|), with a black border one pixel wide.
//
// It has two line buffers and does not know the size of a frame. So, like most such cores, it holds
// each frame's last line back until the next frame arrives.

`default_nettype none

module sobel #(
    parameter MAX_WIDTH = 4096
) (
    input  wire       aclk,
    input  wire       aresetn,

    input  wire [7:0] s_axis_tdata,
    input  wire       s_axis_tvalid,
    output wire       s_axis_tready,
    input  wire       s_axis_tlast,
    input  wire       s_axis_tuser,

    output reg  [7:0] m_axis_tdata,
    output reg        m_axis_tvalid,
    input  wire       m_axis_tready,
    output reg        m_axis_tlast,
    output reg        m_axis_tuser
);
    reg [7:0] one_up [0:MAX_WIDTH-1];
    reg [7:0] two_up [0:MAX_WIDTH-1];
    reg [$clog2(MAX_WIDTH)-1:0] x;
    reg has_line;       // one_up has been filled.
    reg in_first_line;  // Of a frame.
    reg one_up_is_first;

    // Three columns of {top, middle, bottom}. The pixel that goes out is in the middle of `centre`.
    wire [23:0] right = {two_up[x], one_up[x], s_axis_tdata};
    reg  [23:0] centre, left;
    reg centre_valid, centre_border, centre_sof, centre_eol;

    function automatic [9:0] weighted(input [7:0] a, input [7:0] b, input [7:0] c);
        weighted = {2'b0, a} + {1'b0, b, 1'b0} + {2'b0, c};
    endfunction

    function automatic [10:0] distance(input [9:0] a, input [9:0] b);
        distance = {1'b0, a > b ? a - b : b - a};
    endfunction

    wire [10:0] magnitude =
        distance(weighted(right[23:16], right[15:8], right[7:0]),
                 weighted(left[23:16], left[15:8], left[7:0])) +
        distance(weighted(left[7:0], centre[7:0], right[7:0]),
                 weighted(left[23:16], centre[23:16], right[23:16]));
    wire is_first = s_axis_tuser || in_first_line;

    assign s_axis_tready = !m_axis_tvalid || m_axis_tready;

    always @(posedge aclk) begin
        if (m_axis_tready)
            m_axis_tvalid <= 1'b0;

        if (s_axis_tvalid && s_axis_tready) begin
            m_axis_tvalid <= centre_valid;
            m_axis_tdata <= centre_border ? 8'd0 : magnitude > 255 ? 8'd255 : magnitude[7:0];
            m_axis_tuser <= centre_sof;
            m_axis_tlast <= centre_eol;

            left <= centre;
            centre <= right;
            centre_valid <= has_line;
            centre_border <= x == 0 || s_axis_tlast || one_up_is_first || is_first;
            centre_sof <= x == 0 && one_up_is_first;
            centre_eol <= s_axis_tlast;

            two_up[x] <= one_up[x];
            one_up[x] <= s_axis_tdata;
            x <= s_axis_tlast ? 0 : x + 1'b1;
            in_first_line <= is_first && !s_axis_tlast;
            if (s_axis_tlast) begin
                has_line <= 1'b1;
                one_up_is_first <= is_first;
            end
        end

        if (!aresetn) begin
            m_axis_tvalid <= 1'b0;
            centre_valid <= 1'b0;
            has_line <= 1'b0;
            in_first_line <= 1'b0;
            x <= 0;
        end
    end
endmodule

`default_nettype wire
