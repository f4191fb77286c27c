"""The bench around a design, in VHDL-93 and -2008. It uses the pipes of `process.py`."""

import re
from collections.abc import Iterator, Mapping

from ledsink.pin_names import from_right
from ledsink_tools.run.design import Net
from ledsink_tools.run.hookup import Bit, Hookup
from ledsink_tools.run.printed import BEAT_MARK
from ledsink_tools.run.process import ANSWERS, BEAT_CYCLES, PINS, STIMULUS, stimulus_width
from ledsink_tools.run.stimulus import idle_word, reset_cycles
from ledsink_tools.run.vhdl.elaboration import LOGIC, Leaf, Scalar

BENCH = "ledsink_run"

_HELPERS = """
constant HEX : string(1 to 16) := "0123456789abcdef";
type letters is array (std_ulogic) of character;
constant LETTER : letters := "xx01zx01x";
function number(bits : std_logic_vector; low, high : integer) return integer is
  variable value : integer := 0;
begin
  if low < 0 then value := to_integer(signed(bits));
  else value := to_integer(unsigned(bits)); end if;
  if value < low then return low; elsif value > high then return high; end if;
  return value;
end;
function bits_of(value, width : integer) return std_logic_vector is
  constant bits : signed(31 downto 0) := to_signed(value, 32);
begin
  return std_logic_vector(bits(width - 1 downto 0));
end;
function in_ps(fs : string) return string is
begin
  return fs(fs'left to fs'right - 6);  -- without "000 fs"
end;
function digit(c : character) return natural is
begin
  if c >= 'a' then return character'pos(c) - character'pos('a') + 10; end if;
  return character'pos(c) - character'pos('0');
end;
"""


def string_of(text: str) -> str:
    """A VHDL expression for this text, safe whatever characters it holds."""
    escaped = re.sub(rb"[^ !#-~]", lambda c: b'" & character\'val(%d) & "' % c[0][0], text.encode())
    return f'"{escaped.decode()}"'


def bench_of(
    top: str,
    ports: Mapping[Net, Leaf],
    empty: list[str],
    generics: Mapping[str, str],
    hookup: Hookup,
) -> str:
    """`empty` are the inputs that have no bits, and `generics` are expressions."""
    sources = {bit: f"'{level}'" for bit, level in hookup.held.items()}
    sources |= {bit: f"stimulus({place})" for place, bit in enumerate(hookup.stimulus_bits)}
    sources |= {clock.bit: f"clock{n}" for n, clock in enumerate(hookup.clocks)}
    if hookup.sdo:
        sources[hookup.sdo] = "sdo"
    wires = _Wires(sources)
    for net, leaf in ports.items():
        wires.connect(net, leaf)
    wires.associations += [f'{name} => ""' for name in empty]
    nets = {net.signal: net for net in ports}
    levels = [wires.levels[Bit(nets[tap.signal], tap.from_right)] for tap in hookup.taps]
    width = stimulus_width(len(hookup.stimulus_bits))
    idle = f"{idle_word(hookup):0{width}b}"
    overrides = ", ".join(f"{name} => {value}" for name, value in generics.items())
    lines = [
        "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use std.textio.all;",
        f"entity {BENCH} is end;",
        f"architecture bench of {BENCH} is",
        _HELPERS,
        f'signal stimulus : std_logic_vector({width - 1} downto 0) := "{idle}";',
        *(f"signal clock{number} : std_logic := '0';" for number in range(len(hookup.clocks))),
        f"signal pins : std_logic_vector(1 to {len(levels)});",
        "signal sdo : std_logic := 'X';",
        "signal beat, question : boolean;",
        *wires.declarations,
        "begin",
        f"dut : entity work.{top} {f'generic map ({overrides})' if overrides else ''}",
        "port map (" + ",\n".join(wires.associations) + ");",
        *wires.assignments,
        *(f"pins({place}) <= {level};" for place, level in enumerate(levels, 1)),
        *_clocks(hookup),
        _stimulus(width),
        *_report(hookup),
        "end;",
    ]
    return "\n".join(lines) + "\n"


class _Wires:
    """Vectors are connected bit by bit, so their types need no names."""

    def __init__(self, sources: Mapping[Bit, str]) -> None:
        self.declarations: list[str] = []
        self.associations: list[str] = []
        self.assignments: list[str] = []
        self.levels = dict(sources)

    def connect(self, net: Net, leaf: Leaf) -> None:
        bits = [Bit(net, place) for place in range(net.width)]
        if not leaf.indices:
            self.associations.append(f"{leaf.name} => {self._actual(leaf.scalar, bits)}")
            return
        for index, bit in zip(from_right(*leaf.indices), bits, strict=True):
            self.associations.append(f"{leaf.name}({index}) => {self._actual(leaf.scalar, [bit])}")

    def _actual(self, scalar: Scalar, bits: list[Bit]) -> str:
        wire, is_input = f"wire{len(self.associations)}", bits[0].net.direction == "input"
        base, low, high = scalar
        if base == LOGIC:
            if not is_input:
                self.declarations.append(f"signal {wire} : std_logic;")
            return self.levels.setdefault(bits[0], wire)
        self.declarations += [
            f"signal {wire} : {base} range {base}'val({low}) to {base}'val({high})",
            f"  := {base}'val({min(max(0, low), high)});",
            f"signal {wire}_bits : std_logic_vector({len(bits) - 1} downto 0);",
        ]
        if is_input:
            for place, bit in enumerate(bits):
                self.assignments.append(f"{wire}_bits({place}) <= {self.levels[bit]};")
            value = f"{base}'val(number({wire}_bits, {low}, {high}))"
            self.assignments.append(f"{wire} <= {value} when not is_x({wire}_bits);")
        else:
            self.assignments.append(f"{wire}_bits <= bits_of({base}'pos({wire}), {len(bits)});")
            self.levels |= {bit: f"{wire}_bits({place})" for place, bit in enumerate(bits)}
        return wire


def _clocks(hookup: Hookup) -> Iterator[str]:
    for number, clock in enumerate(hookup.clocks):
        yield "process begin"
        for edge, half_ps in enumerate(clock.halves_ps, 1):
            yield f"  wait for {half_ps} ps; clock{number} <= '{edge % 2}';"
        yield "end process;"


def _stimulus(width: int) -> str:
    return f"""process
  file words : text;
  type nibbles is array (0 to 15) of std_logic_vector(3 downto 0);
  constant NIBBLE : nibbles := ({", ".join(f'x"{value:x}"' for value in range(16))});
  variable step : line;
  variable cycles : integer;
begin
  file_open(words, "{STIMULUS}", read_mode);
  wait for 1 ps;
  loop
    readline(words, step);
    for n in 0 to {width // 4 - 1} loop
      stimulus(4 * n + 3 downto 4 * n) <= NIBBLE(digit(step(step'right - n)));
    end loop;
    read(step, cycles);
    for n in 1 to cycles loop wait until clock0 = '1'; end loop;
    -- Each assignment that the clock passes through in the design delays it by a delta.
    for n in 1 to 12 loop wait for 0 ps; end loop;
  end loop;
end process;"""


def _report(hookup: Hookup) -> Iterator[str]:
    clock = hookup.clocks[0]
    yield f"""process
  file changes, answers : text;
  variable row : string(1 to pins'length + 18) := (others => '0');
  variable answer : line;
  variable delay_ps : integer;
  procedure put(mark : character) is
    constant STEP : time := 2 ** 28 * 1 ps;
    variable high : natural := now / STEP;
    variable low : natural := (now - high * STEP) / 1 ps;
  begin
    for n in 0 to 6 loop
      row(16 - n) := HEX(low mod 16 + 1); low := low / 16;
      row(9 - n) := HEX(high mod 16 + 1); high := high / 16;
    end loop;
    row(17) := mark;
    for n in pins'range loop row(17 + n) := LETTER(pins(n)); end loop;
    row(row'right) := LF;
    write(changes, row);
  end;
begin
  file_open(changes, "{PINS}", write_mode);
  file_open(answers, "{ANSWERS}", read_mode);
  loop
    put(' ');
    if question'event then
      put('?');
      readline(answers, answer); read(answer, delay_ps);
      for level in X01 loop
        if LETTER(level) = answer(answer'right) then
          sdo <= transport level after delay_ps * 1 ps;
        end if;
      end loop;
    end if;
    wait on pins, beat, question;
  end loop;
end process;
process begin
  wait for {clock.edge_ps(2 * reset_cycles(hookup) - 2)} ps;
  loop
    write(output, "{BEAT_MARK}" & in_ps(time'image(now)) & LF);
    beat <= not beat;
    assert now < 2 hr report "GHDL counts no more time than this: use --for" severity failure;
    wait for {clock.edge_ps(2 * BEAT_CYCLES)} ps;
  end loop;
end process;"""
    if hookup.sdo:
        clk = hookup.taps.index(hookup.wiring.pins["clk"]) + 1
        yield f"process begin wait for 1 ps; question <= not question; wait on pins({clk});"
        yield "end process;"
