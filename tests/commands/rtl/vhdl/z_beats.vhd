library ieee;
use ieee.std_logic_1164.all;

package beats is
    type beat is record
        tdata : std_logic_vector(7 downto 0);
        tvalid, tlast, tuser : std_logic;
    end record;
end;
