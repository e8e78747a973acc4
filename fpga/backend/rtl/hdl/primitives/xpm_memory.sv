// XPM's memories. See UG974.

// Two ports that read at once and write on their clocks. A word of a wider port holds those of a
// narrower one, lowest first. With WRITE_FIRST, a port reads what it is about to write.
module axivideo_ram #(
    parameter BITS = 1, WRITE_A = 1, BYTE_A = 1, READ_A = 1, WRITE_B = 1, BYTE_B = 1, READ_B = 1,
    parameter WRITE_FIRST_A = 0, WRITE_FIRST_B = 0, FILE = "", FORMAT = "", WORDS = "0"
) (
    input clock_a, clock_b,
    input [31:0] address_a, address_b,
    input [WRITE_A/BYTE_A-1:0] write_a,
    input [WRITE_B/BYTE_B-1:0] write_b,
    input [WRITE_A-1:0] in_a,
    input [WRITE_B-1:0] in_b,
    output [READ_A-1:0] out_a,
    output [READ_B-1:0] out_b
);
    function automatic integer least(input integer left, right);
        return left < right ? left : right;
    endfunction
    localparam UNIT = least(least(BYTE_A, READ_A), least(BYTE_B, READ_B));
    // A port's address counts the narrower of its two words.
    localparam STEP_A = least(WRITE_A, READ_A) / UNIT, STEP_B = least(WRITE_B, READ_B) / UNIT;
    reg [UNIT-1:0] memory [0:BITS/UNIT-1];

    function automatic integer place(input integer address, step, width, part);
        return address * step / (width / UNIT) * (width / UNIT) + part;
    endfunction
    for (genvar part = 0; part < WRITE_A / UNIT; part++)
        always @(posedge clock_a)
            if (write_a[part*UNIT/BYTE_A])
                memory[place(address_a, STEP_A, WRITE_A, part)] <= in_a[part*UNIT +: UNIT];
    for (genvar part = 0; part < READ_A / UNIT; part++)
        assign out_a[part*UNIT +: UNIT] =
            WRITE_FIRST_A && READ_A == WRITE_A && write_a[part*UNIT%WRITE_A/BYTE_A]
                ? in_a[part*UNIT%WRITE_A +: UNIT] : memory[place(address_a, STEP_A, READ_A, part)];
    for (genvar part = 0; part < WRITE_B / UNIT; part++)
        always @(posedge clock_b)
            if (write_b[part*UNIT/BYTE_B])
                memory[place(address_b, STEP_B, WRITE_B, part)] <= in_b[part*UNIT +: UNIT];
    for (genvar part = 0; part < READ_B / UNIT; part++)
        assign out_b[part*UNIT +: UNIT] =
            WRITE_FIRST_B && READ_B == WRITE_B && write_b[part*UNIT%WRITE_B/BYTE_B]
                ? in_b[part*UNIT%WRITE_B +: UNIT] : memory[place(address_b, STEP_B, READ_B, part)];

    if (FORMAT == "" && WORDS == "0") begin
        initial for (int at = 0; at < BITS / UNIT; at++) memory[at] = 0;
    end else begin
        reg [WRITE_A-1:0] words [0:BITS/WRITE_A-1];
        initial begin
            for (int at = 0; at < BITS / WRITE_A; at++) words[at] = 0;
            if (FORMAT == "mem") $readmemh(FILE, words);
            else if (FORMAT == "") read_words();
            else read_altera_file();
            for (int at = 0; at < BITS / UNIT; at++)
                memory[at] = words[at / (WRITE_A / UNIT)] >> at % (WRITE_A / UNIT) * UNIT;
        end

        function automatic [3:0] digit(input [7:0] letter);
            return letter[3:0] + (letter > "9" ? 9 : 0);
        endfunction

        task automatic read_words;
            int at = 0;
            for (int shift = $bits(WORDS) - 8; shift >= 0; shift -= 8) begin
                bit [7:0] letter = WORDS >> shift;
                if (letter == ",") at++;
                else if (letter >= "0") words[at] = {words[at], digit(letter)};
            end
        endtask

        // A memory initialisation file, or Intel's hex with a word at each address.
        task automatic read_altera_file;
            int file, letter = 0, previous = 0, length = 0, comment = 0;
            int address_radix = 16, data_radix = 16, first = 0, last = -1, given = 0, base = 0;
            bit in_content = 0, in_data = 0, in_range = 0, negative = 0;
            bit [127:0] word = 0, key = 0;
            bit [WRITE_A+31:0] value = 0;
            bit [31:0] record = 0;
            file = $fopen(FILE, "r");
            if (file == 0) $fatal(1, "Cannot read %0s", FILE);
            while (letter >= 0) begin
                previous = letter;
                letter = $fgetc(file);
                if (letter >= "a" && letter <= "z") letter -= 32;
                if (FORMAT == "hex") begin
                    length = letter == ":" ? 0 : letter >= "0" ? length + 1 : 1 << 20;
                    if (length <= 8) record = {record, digit(letter)};
                    else if (length <= 8 + 2 * record[31:24]) value = {value, digit(letter)};
                    if (length == 8) {value, first} = record[23:8] + base;
                    if (length > 8 && length <= 8 + 2 * record[31:24]) begin
                        if (record[7:0] == 2 || record[7:0] == 4)
                            base = value[15:0] << (record[7:0] == 2 ? 4 : 16);
                        if (record[7:0] == 0 && (length - 8) % ((WRITE_A + 7) / 8 * 2) == 0)
                            words[first + (length - 9) / ((WRITE_A + 7) / 8 * 2)] = value;
                    end
                end else if (comment != 0) begin
                    if (letter == comment) comment = 0;
                end else if (letter >= "0" && letter <= "9" || letter >= "A" && letter <= "Z" ||
                             letter == "_") begin
                    if (length == 0) negative = previous == "-";
                    word = {word, letter[7:0]};
                    value = value * (in_data ? data_radix : address_radix) + digit(letter);
                    length++;
                end else begin
                    if (length > 0 && !in_content) begin
                        int radix = word == "BIN" ? 2 : word == "OCT" ? 8 : word == "HEX" ? 16 : 10;
                        if (key == "ADDRESS_RADIX") address_radix = radix;
                        if (key == "DATA_RADIX") data_radix = radix;
                        {in_content, key} = {word == "BEGIN", word};
                    end else if (length > 0 && in_data) begin
                        words[first + given] = negative ? -value : value;
                        given++;
                    end else if (length > 0) begin
                        if (in_range) last = value;
                        else first = value;
                    end
                    {length, word, value} = 0;
                    if (letter == "%") comment = "%";
                    if (letter == "-" && previous == "-") comment = "\n";
                    if (letter == ".") in_range = in_content;
                    if (letter == ":") in_data = in_content;
                    if (letter == ";") begin
                        for (int at = first + given; in_range && at <= last; at++)
                            words[at] = words[at - given];
                        {in_data, in_range, given} = 0;
                    end
                end
            end
            $fclose(file);
        endtask
    end
endmodule

// The first register follows the enable, and the last has its own, and the reset.
module axivideo_read_port #(parameter WIDTH = 1, LATENCY = 1, RESET_VALUE = "0", MODE = "SYNC") (
    input clock, reset, enable, last_enable, input [WIDTH-1:0] in, output [WIDTH-1:0] out);
    wire [WIDTH-1:0] idle, first, middle;
    wire clear = MODE == "ASYNC" && reset;
    reg [WIDTH-1:0] last = 0; // Its difference from the reset value.
    axivideo_hex #(WIDTH, RESET_VALUE) reset_value (idle);
    axivideo_delay #(WIDTH, LATENCY > 1) latch (.clock(clock), .enable(enable), .in(in), .out(first));
    axivideo_delay #(WIDTH, LATENCY - 2) pipeline (.clock(clock), .in(first), .out(middle));
    always @(posedge clock or posedge clear)
        if (clear) last <= 0;
        else if (reset) last <= 0;
        else if (LATENCY > 1 ? last_enable : enable) last <= middle ^ idle;
    assign out = LATENCY == 0 ? in : last ^ idle;
endmodule

module xpm_memory_tdpram #(
    parameter AUTO_SLEEP_TIME = 0, CASCADE_HEIGHT = 0, ECC_BIT_RANGE = "7:0", ECC_MODE = "no_ecc",
    parameter ECC_TYPE = "none", IGNORE_INIT_SYNTH = 0, MEMORY_INIT_FILE = "none",
    parameter MEMORY_INIT_PARAM = "0", MEMORY_OPTIMIZATION = "true", MEMORY_PRIMITIVE = "auto",
    parameter MEMORY_SIZE = 2048, MESSAGE_CONTROL = 0, RAM_DECOMP = "auto", SIM_ASSERT_CHK = 0,
    parameter USE_EMBEDDED_CONSTRAINT = 0, USE_MEM_INIT = 1, USE_MEM_INIT_MMI = 0,
    parameter WAKEUP_TIME = "disable_sleep", WRITE_PROTECT = 1, CLOCKING_MODE = "common_clock",
    parameter ADDR_WIDTH_A = 6, BYTE_WRITE_WIDTH_A = 32, WRITE_DATA_WIDTH_A = 32,
    parameter READ_DATA_WIDTH_A = 32, READ_LATENCY_A = 2, READ_RESET_VALUE_A = "0",
    parameter RST_MODE_A = "SYNC", WRITE_MODE_A = "no_change",
    parameter ADDR_WIDTH_B = 6, BYTE_WRITE_WIDTH_B = 32, WRITE_DATA_WIDTH_B = 32,
    parameter READ_DATA_WIDTH_B = 32, READ_LATENCY_B = 2, READ_RESET_VALUE_B = "0",
    parameter RST_MODE_B = "SYNC", WRITE_MODE_B = "no_change"
) (
    input clka, input tri1 ena, input [ADDR_WIDTH_A-1:0] addra,
    input injectsbiterra, injectdbiterra, input [WRITE_DATA_WIDTH_A-1:0] dina,
    input [WRITE_DATA_WIDTH_A/BYTE_WRITE_WIDTH_A-1:0] wea,
    input rsta, input tri1 regcea,
    output sbiterra, dbiterra, output [READ_DATA_WIDTH_A-1:0] douta,
    input clkb, input tri1 enb, input [ADDR_WIDTH_B-1:0] addrb,
    input injectsbiterrb, injectdbiterrb, input [WRITE_DATA_WIDTH_B-1:0] dinb,
    input [WRITE_DATA_WIDTH_B/BYTE_WRITE_WIDTH_B-1:0] web,
    input rstb, input tri1 regceb,
    output sbiterrb, dbiterrb, output [READ_DATA_WIDTH_B-1:0] doutb,
    input sleep
);
    wire clock_a = clka, clock_b = CLOCKING_MODE == "common_clock" ? clka : clkb;
    wire [READ_DATA_WIDTH_A-1:0] read_a;
    wire [READ_DATA_WIDTH_B-1:0] read_b;
    axivideo_ram #(
        MEMORY_SIZE, WRITE_DATA_WIDTH_A, BYTE_WRITE_WIDTH_A, READ_DATA_WIDTH_A, WRITE_DATA_WIDTH_B,
        BYTE_WRITE_WIDTH_B, READ_DATA_WIDTH_B, WRITE_MODE_A == "write_first",
        WRITE_MODE_B == "write_first", MEMORY_INIT_FILE, MEMORY_INIT_FILE == "none" ? "" : "mem",
        MEMORY_INIT_PARAM == "" ? "0" : MEMORY_INIT_PARAM
    ) ram (
        .address_a(addra), .write_a(ena ? wea : 0), .in_a(dina), .out_a(read_a),
        .address_b(addrb), .write_b(enb ? web : 0), .in_b(dinb), .out_b(read_b), .*);
    axivideo_read_port #(READ_DATA_WIDTH_A, READ_LATENCY_A, READ_RESET_VALUE_A, RST_MODE_A) out_a (
        .clock(clock_a), .reset(rsta), .last_enable(regcea), .out(douta),
        .enable(ena && !(WRITE_MODE_A == "no_change" && wea != 0)), .in(read_a));
    axivideo_read_port #(READ_DATA_WIDTH_B, READ_LATENCY_B, READ_RESET_VALUE_B, RST_MODE_B) out_b (
        .clock(clock_b), .reset(rstb), .last_enable(regceb), .out(doutb),
        .enable(enb && !(WRITE_MODE_B == "no_change" && web != 0)), .in(read_b));
    assign {sbiterra, dbiterra, sbiterrb, dbiterrb} = 0;
endmodule

module xpm_memory_sdpram #(
    parameter AUTO_SLEEP_TIME = 0, CASCADE_HEIGHT = 0, ECC_BIT_RANGE = "7:0", ECC_MODE = "no_ecc",
    parameter ECC_TYPE = "none", IGNORE_INIT_SYNTH = 0, MEMORY_INIT_FILE = "none",
    parameter MEMORY_INIT_PARAM = "0", MEMORY_OPTIMIZATION = "true", MEMORY_PRIMITIVE = "auto",
    parameter MEMORY_SIZE = 2048, MESSAGE_CONTROL = 0, RAM_DECOMP = "auto", SIM_ASSERT_CHK = 0,
    parameter USE_EMBEDDED_CONSTRAINT = 0, USE_MEM_INIT = 1, USE_MEM_INIT_MMI = 0,
    parameter WAKEUP_TIME = "disable_sleep", WRITE_PROTECT = 1, CLOCKING_MODE = "common_clock",
    parameter ADDR_WIDTH_A = 6, BYTE_WRITE_WIDTH_A = 32, WRITE_DATA_WIDTH_A = 32,
    parameter READ_DATA_WIDTH_A = 32, READ_LATENCY_A = 2, READ_RESET_VALUE_A = "0",
    parameter RST_MODE_A = "SYNC", WRITE_MODE_A = "no_change",
    parameter ADDR_WIDTH_B = 6, BYTE_WRITE_WIDTH_B = 32, WRITE_DATA_WIDTH_B = 32,
    parameter READ_DATA_WIDTH_B = 32, READ_LATENCY_B = 2, READ_RESET_VALUE_B = "0",
    parameter RST_MODE_B = "SYNC", WRITE_MODE_B = "no_change"
) (
    input clka, input tri1 ena, input [ADDR_WIDTH_A-1:0] addra,
    input injectsbiterra, injectdbiterra, input [WRITE_DATA_WIDTH_A-1:0] dina,
    input [WRITE_DATA_WIDTH_A/BYTE_WRITE_WIDTH_A-1:0] wea,
    input clkb, input tri1 enb, input [ADDR_WIDTH_B-1:0] addrb,
    input rstb, input tri1 regceb,
    output sbiterrb, dbiterrb, output [READ_DATA_WIDTH_B-1:0] doutb,
    input sleep
);
    xpm_memory_tdpram #(
        .MEMORY_SIZE(MEMORY_SIZE), .MEMORY_INIT_FILE(MEMORY_INIT_FILE),
        .MEMORY_INIT_PARAM(MEMORY_INIT_PARAM), .CLOCKING_MODE(CLOCKING_MODE),
        .READ_DATA_WIDTH_B(READ_DATA_WIDTH_B), .READ_LATENCY_B(READ_LATENCY_B),
        .READ_RESET_VALUE_B(READ_RESET_VALUE_B), .RST_MODE_B(RST_MODE_B),
        .ADDR_WIDTH_A(ADDR_WIDTH_A), .BYTE_WRITE_WIDTH_A(BYTE_WRITE_WIDTH_A),
        .WRITE_DATA_WIDTH_A(WRITE_DATA_WIDTH_A), .READ_DATA_WIDTH_A(WRITE_DATA_WIDTH_A),
        .ADDR_WIDTH_B(ADDR_WIDTH_B), .BYTE_WRITE_WIDTH_B(READ_DATA_WIDTH_B),
        .WRITE_DATA_WIDTH_B(READ_DATA_WIDTH_B)
    ) ram (
        .clka, .ena, .addra, .dina, .wea, .clkb, .enb, .addrb, .rstb, .regceb, .web(1'b0), .doutb,
        .sbiterrb, .dbiterrb);
endmodule

module xpm_memory_spram #(
    parameter AUTO_SLEEP_TIME = 0, CASCADE_HEIGHT = 0, ECC_BIT_RANGE = "7:0", ECC_MODE = "no_ecc",
    parameter ECC_TYPE = "none", IGNORE_INIT_SYNTH = 0, MEMORY_INIT_FILE = "none",
    parameter MEMORY_INIT_PARAM = "0", MEMORY_OPTIMIZATION = "true", MEMORY_PRIMITIVE = "auto",
    parameter MEMORY_SIZE = 2048, MESSAGE_CONTROL = 0, RAM_DECOMP = "auto", SIM_ASSERT_CHK = 0,
    parameter USE_EMBEDDED_CONSTRAINT = 0, USE_MEM_INIT = 1, USE_MEM_INIT_MMI = 0,
    parameter WAKEUP_TIME = "disable_sleep", WRITE_PROTECT = 1, CLOCKING_MODE = "common_clock",
    parameter ADDR_WIDTH_A = 6, BYTE_WRITE_WIDTH_A = 32, WRITE_DATA_WIDTH_A = 32,
    parameter READ_DATA_WIDTH_A = 32, READ_LATENCY_A = 2, READ_RESET_VALUE_A = "0",
    parameter RST_MODE_A = "SYNC", WRITE_MODE_A = "read_first"
) (
    input clka, input tri1 ena, input [ADDR_WIDTH_A-1:0] addra,
    input injectsbiterra, injectdbiterra, input [WRITE_DATA_WIDTH_A-1:0] dina,
    input [WRITE_DATA_WIDTH_A/BYTE_WRITE_WIDTH_A-1:0] wea,
    input rsta, input tri1 regcea,
    output sbiterra, dbiterra, output [READ_DATA_WIDTH_A-1:0] douta,
    input sleep
);
    xpm_memory_tdpram #(
        .MEMORY_SIZE(MEMORY_SIZE), .MEMORY_INIT_FILE(MEMORY_INIT_FILE),
        .MEMORY_INIT_PARAM(MEMORY_INIT_PARAM), .CLOCKING_MODE(CLOCKING_MODE),
        .READ_DATA_WIDTH_A(READ_DATA_WIDTH_A), .READ_LATENCY_A(READ_LATENCY_A),
        .READ_RESET_VALUE_A(READ_RESET_VALUE_A), .RST_MODE_A(RST_MODE_A),
        .ADDR_WIDTH_A(ADDR_WIDTH_A), .BYTE_WRITE_WIDTH_A(BYTE_WRITE_WIDTH_A),
        .WRITE_DATA_WIDTH_A(WRITE_DATA_WIDTH_A), .WRITE_MODE_A(WRITE_MODE_A),
        .BYTE_WRITE_WIDTH_B(READ_DATA_WIDTH_A), .WRITE_DATA_WIDTH_B(READ_DATA_WIDTH_A),
        .READ_DATA_WIDTH_B(READ_DATA_WIDTH_A)
    ) ram (
        .clka, .ena, .addra, .dina, .wea, .rsta, .regcea, .douta, .sbiterra, .dbiterra, .web(1'b0));
endmodule

module xpm_memory_sprom #(
    parameter AUTO_SLEEP_TIME = 0, CASCADE_HEIGHT = 0, ECC_BIT_RANGE = "7:0", ECC_MODE = "no_ecc",
    parameter ECC_TYPE = "none", IGNORE_INIT_SYNTH = 0, MEMORY_INIT_FILE = "none",
    parameter MEMORY_INIT_PARAM = "0", MEMORY_OPTIMIZATION = "true", MEMORY_PRIMITIVE = "auto",
    parameter MEMORY_SIZE = 2048, MESSAGE_CONTROL = 0, RAM_DECOMP = "auto", SIM_ASSERT_CHK = 0,
    parameter USE_EMBEDDED_CONSTRAINT = 0, USE_MEM_INIT = 1, USE_MEM_INIT_MMI = 0,
    parameter WAKEUP_TIME = "disable_sleep", WRITE_PROTECT = 1, CLOCKING_MODE = "common_clock",
    parameter ADDR_WIDTH_A = 6, BYTE_WRITE_WIDTH_A = 32, WRITE_DATA_WIDTH_A = 32,
    parameter READ_DATA_WIDTH_A = 32, READ_LATENCY_A = 2, READ_RESET_VALUE_A = "0",
    parameter RST_MODE_A = "SYNC", WRITE_MODE_A = "read_first"
) (
    input clka, input tri1 ena, input [ADDR_WIDTH_A-1:0] addra,
    input rsta, input tri1 regcea,
    output sbiterra, dbiterra, output [READ_DATA_WIDTH_A-1:0] douta,
    input sleep
);
    xpm_memory_spram #(
        .MEMORY_SIZE(MEMORY_SIZE), .MEMORY_INIT_FILE(MEMORY_INIT_FILE),
        .MEMORY_INIT_PARAM(MEMORY_INIT_PARAM), .CLOCKING_MODE(CLOCKING_MODE),
        .READ_DATA_WIDTH_A(READ_DATA_WIDTH_A), .READ_LATENCY_A(READ_LATENCY_A),
        .READ_RESET_VALUE_A(READ_RESET_VALUE_A), .RST_MODE_A(RST_MODE_A),
        .ADDR_WIDTH_A(ADDR_WIDTH_A), .BYTE_WRITE_WIDTH_A(READ_DATA_WIDTH_A),
        .WRITE_DATA_WIDTH_A(READ_DATA_WIDTH_A)
    ) rom (.clka, .ena, .addra, .wea(1'b0), .rsta, .regcea, .douta, .sbiterra, .dbiterra);
endmodule
