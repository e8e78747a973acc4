-- How far a pixel is from mid-grey, without a clock.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity distance is
    port (pixel_in : in unsigned(7 downto 0); pixel_out : out unsigned(7 downto 0));
end;

architecture rtl of distance is
begin
    pixel_out <= to_unsigned(abs(to_integer(pixel_in) - 128), 8);
end;
