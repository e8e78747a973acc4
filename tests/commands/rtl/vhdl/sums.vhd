-- VHDL-2008.
library ieee;
context ieee.ieee_std_context;

entity ADDER is
    generic (width : positive := 8; step : integer := 1; mode : string := "once");
    port (A : in std_logic_vector(width - 1 downto 0); Sum : out std_logic_vector(width - 1 downto 0));
end;

architecture rtl of ADDER is
    signal total : std_logic_vector(Sum'range);
begin
    process (all)
    begin
        total <= std_logic_vector(signed(A) + 2 * step) when mode = "twice" else
                 std_logic_vector(signed(A) + step);
    end process;
    Sum(width - 1 downto 1) <= total(width - 1 downto 1);
    lowest : entity work.same port map (total(0 downto 0), Sum(0 downto 0));
end;
