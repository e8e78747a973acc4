-- Plays the words of in.hex, with idle cycles and stalls.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity replay is
end entity;

architecture bench of replay is
    signal aclk : std_logic := '0';
    signal cycle : natural := 0;
    signal in_tdata, out_tdata : std_logic_vector(23 downto 0);
    signal in_tuser, in_tlast, in_tvalid, in_tready : std_logic;
    signal out_tuser, out_tlast, out_tvalid, out_tready : std_logic;
begin
    aclk <= not aclk after 5 ns when cycle < 300;
    out_tready <= 'H' when cycle mod 7 > 1 else 'L';
    in_tready <= to_x01(out_tready);
    out_tdata <= not in_tdata;
    out_tuser <= in_tuser;
    out_tlast <= in_tlast;
    out_tvalid <= in_tvalid;

    process (aclk)
        file words : text open read_mode is "in.hex";
        variable row : line;
        variable word : std_logic_vector(27 downto 0);
    begin
        if rising_edge(aclk) then
            cycle <= cycle + 1;
            if cycle > 3 and (in_tvalid /= '1' or in_tready = '1') then
                in_tvalid <= '0';
                if not endfile(words) and cycle mod 5 /= 0 then
                    readline(words, row);
                    hread(row, word);
                    in_tdata <= word(23 downto 0);
                    in_tlast <= word(24);
                    in_tuser <= word(25);
                    in_tvalid <= '1';
                end if;
            end if;
        end if;
    end process;
end architecture;
