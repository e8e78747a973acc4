// A grey core that does what `mode` says, so that one build serves many tests. It adds a register
// and a ROM's entry to each pixel. Its ports are named as Vitis HLS names them.
module moody (
    input  wire        ap_clk,
    input  wire        ap_rst_n,
    input  wire        aclken,
    input  wire [3:0]  mode,
    input  wire [1:0]  entry,

    input  wire [7:0]  stream_in_TDATA,
    input  wire        stream_in_TVALID,
    output wire        stream_in_TREADY,
    input  wire [0:0]  stream_in_TKEEP,
    input  wire [0:0]  stream_in_TSTRB,
    input  wire [0:0]  stream_in_TUSER,
    input  wire [0:0]  stream_in_TLAST,

    output reg  [7:0]  stream_out_TDATA,
    output reg         stream_out_TVALID,
    input  wire        stream_out_TREADY,
    output reg  [0:0]  stream_out_TUSER,
    output reg  [0:0]  stream_out_TLAST,

    input  wire [5:0]  s_axi_CTRL_AWADDR,
    input  wire        s_axi_CTRL_AWVALID,
    output wire        s_axi_CTRL_AWREADY,
    input  wire [31:0] s_axi_CTRL_WDATA,
    input  wire [3:0]  s_axi_CTRL_WSTRB,
    input  wire        s_axi_CTRL_WVALID,
    output wire        s_axi_CTRL_WREADY,
    output reg  [1:0]  s_axi_CTRL_BRESP,
    output reg         s_axi_CTRL_BVALID,
    input  wire        s_axi_CTRL_BREADY
);
    localparam BLOCKS = 1, IS_MUTE = 2, FATAL = 3, STOPS = 4, LOOPS = 5, CRASHES = 6, FINISHES = 7,
        SWALLOWS = 8, DELAYS = 9, HALVES = 10, RUNS_FREE = 11, RESTS = 12;
    localparam TROUBLE = 300; // The beats that pass before it.

    reg [7:0] rom [0:3];
    initial $readmemh("offsets.mem", rom);

    // 0x10 holds the offset, 0x14 adds to it, 0x20 is refused and 0x30 is never answered.
    reg [7:0] offset;
    wire writes = s_axi_CTRL_AWVALID && s_axi_CTRL_WVALID && !s_axi_CTRL_BVALID &&
        s_axi_CTRL_AWADDR != 6'h30;
    assign s_axi_CTRL_AWREADY = writes;
    assign s_axi_CTRL_WREADY = writes;
    always @(posedge ap_clk) begin
        s_axi_CTRL_BVALID <= ap_rst_n && (writes || s_axi_CTRL_BVALID && !s_axi_CTRL_BREADY);
        if (writes) begin
            s_axi_CTRL_BRESP <= s_axi_CTRL_AWADDR == 6'h20 ? 2 : 0;
            if (&s_axi_CTRL_WSTRB)
                offset <= s_axi_CTRL_WDATA + (s_axi_CTRL_AWADDR == 6'h14 ? offset : 0);
        end
        if (!ap_rst_n)
            offset <= 0;
    end

    reg [31:0] beats;
    reg [7:0] count, rest;
    reg [9:0] delayed [0:255]; // A frame of 64x4.
    reg was_sof;
    wire free = !stream_out_TVALID || stream_out_TREADY;
    wire [7:0] pixel = stream_in_TKEEP && stream_in_TSTRB ? stream_in_TDATA + offset + rom[entry] : 0;
    assign stream_in_TREADY = aclken && free && rest == 0 && mode != RUNS_FREE &&
        !(mode == BLOCKS && beats == TROUBLE);

    always @(posedge ap_clk) begin
        if (free)
            stream_out_TVALID <= 0;
        if (rest != 0)
            rest <= rest - 1;
        if (mode == RUNS_FREE && free) begin
            count <= count + 1;
            {stream_out_TVALID, stream_out_TUSER, stream_out_TLAST} <= {1'b1, count == 0, &count[5:0]};
        end
        if (stream_in_TVALID && stream_in_TREADY) begin
            beats <= beats + 1;
            was_sof <= stream_in_TUSER;
            delayed[beats[7:0]] <= {stream_in_TUSER, stream_in_TLAST, pixel};
            {stream_out_TUSER, stream_out_TLAST, stream_out_TDATA} <=
                mode == DELAYS ? delayed[beats[7:0]] :
                {mode == HALVES ? was_sof : stream_in_TUSER, stream_in_TLAST, pixel};
            stream_out_TVALID <= mode == SWALLOWS ? beats >= 512 : mode == DELAYS ? beats >= 256 :
                mode == HALVES ? beats[0] : mode != IS_MUTE;
            if (mode == RESTS && stream_in_TLAST)
                rest <= 10;
            if (beats == TROUBLE) begin
                if (mode == FATAL) $fatal(1, "pixel %0d is bad", beats);
                if (mode == STOPS) $stop;
                if (mode == FINISHES) $finish;
                if (mode == CRASHES) $c("__builtin_trap();");
                while (mode == LOOPS) $c("__sync_synchronize();");
            end
        end
        if (!ap_rst_n)
            {stream_out_TVALID, beats, count, rest} <= 0;
    end
endmodule
