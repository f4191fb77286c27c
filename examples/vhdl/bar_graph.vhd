library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

-- Stands for your controller: lights the lowest `level` LEDs of one chip.
-- led_clk is a quarter of `clk`.
entity bar_graph is
  generic (
    WRONG_PHASE : boolean := false  -- true plants a bug: SDI changes as CLK rises
  );
  port (
    clk      : in  std_logic;
    rst      : in  std_logic;
    level    : in  unsigned(4 downto 0);
    led_clk  : out std_logic := '0';
    led_sdi  : out std_logic := '0';
    led_le   : out std_logic := '0';
    led_oe_n : out std_logic := '1'
  );
end entity;

architecture rtl of bar_graph is
  signal phase : natural range 0 to 3;
  signal slot  : natural range 0 to 16;  -- 0 to 15 shift a bit, OUT15's first; 16 latches
  signal shown : unsigned(level'range) := (others => '0');  -- holds still during a frame

  function high_if (condition : boolean) return std_logic is
  begin
    if condition then
      return '1';
    end if;
    return '0';
  end function;
begin
  process (clk)
  begin
    if rising_edge(clk) then
      phase   <= (phase + 1) mod 4;
      led_clk <= high_if(slot < 16 and phase >= 2);
      led_le  <= high_if(slot = 16 and phase >= 1);
      if (phase = 0 and not WRONG_PHASE) or (phase = 2 and WRONG_PHASE) then
        led_sdi <= high_if(slot + to_integer(shown) >= 16);
      end if;

      if phase = 3 and slot = 16 then
        slot     <= 0;
        shown    <= level;
        led_oe_n <= '0';  -- not before now: the latch powers up unknown
      elsif phase = 3 then
        slot <= slot + 1;
      end if;

      if rst = '1' then
        phase    <= 0;
        slot     <= 0;
        shown    <= level;
        led_clk  <= '0';
        led_sdi  <= '0';
        led_le   <= '0';
        led_oe_n <= '1';
      end if;
    end if;
  end process;
end architecture;
