-- VHDL-93. It has the operators that GHDL 2 writes wrongly as Verilog, names that are Verilog's
-- keywords, record ports, a vendor's buffer and FIFO, and a Verilog module.
library ieee, unisim, xpm, video;
use ieee.std_logic_1164.all, ieee.numeric_std.all;
use unisim.vcomponents.all, xpm.vcomponents.all;
use video.beats.all;

entity Mangle is
    generic (Divisor : integer := 1; Flip : boolean := false; -- These are set from outside.
             Mask : std_logic_vector(7 downto 0) := x"00");
    port (clk, rst : in std_logic;
          s : in beat; s_tready : out std_logic;
          m : out beat; m_tready : in std_logic);
end;

architecture rtl of Mangle is
    component OFFSET
        generic (amount : integer; gain : real);
        port (pixel : in std_logic_vector(7 downto 0); result : out std_logic_vector(7 downto 0));
    end component;
    signal default, full, empty, busy : std_logic;
    signal input, reg : signed(7 downto 0);
    signal output : std_logic_vector(7 downto 0);
    signal into, outof : std_logic_vector(9 downto 0);
    signal key : signed(7 downto 0) := x"11";
    signal wide, masked : signed(39 downto 0);
begin
    buffered : BUFG port map (I => clk, O => default);
    input <= signed(s.tdata);
    wide <= resize(input, 40) + (-3);
    masked <= x"1234567890" and resize(input, 40);

    -- Never reset, so it keeps its initial value.
    process (default, s.tlast, s.tuser)
    begin
        if s.tlast = '1' and s.tuser = '1' then key <= x"00";
        elsif rising_edge(default) then key <= key or x"01";
        end if;
    end process;

    process (input, wide, masked, key)
        variable place : integer range 0 to 3;
    begin
        place := to_integer(unsigned(input(5 downto 4)));
        reg <= input;
        case input(2 downto 0) is
            when "000" => reg <= shift_right(input, place);
            when "001" => reg <= input / Divisor;
            when "010" => reg <= input mod 5;
            when "011" => reg <= input rem 5;
            when "100" => reg <= abs input;
            when "101" => reg(2 * place + 1 downto 2 * place) <= not input(2 * place + 1 downto 2 * place);
            when "110" => reg <= wide(39 downto 32) xor masked(39 downto 32);
            when others => reg <= input xor key;
        end case;
    end process;

    add : OFFSET generic map (-4, 2.0) port map (std_logic_vector(reg), output);
    into <= s.tuser & s.tlast & (output xor Mask) when not Flip else s.tuser & s.tlast & not (output xor Mask);
    s_tready <= not (full or busy);
    fifo : xpm_fifo_sync
        generic map (FIFO_WRITE_DEPTH => 16, WRITE_DATA_WIDTH => 10, READ_DATA_WIDTH => 10,
                     READ_MODE => "fwft", FIFO_READ_LATENCY => 0)
        port map (rst => rst, wr_clk => default, wr_en => s.tvalid, din => into, full => full,
                  wr_rst_busy => busy, rd_en => m_tready, dout => outof, empty => empty);
    m <= (outof(7 downto 0), not empty, outof(8), outof(9));
end;
