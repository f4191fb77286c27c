"""`ledsink run` on VHDL."""

import json
import re
import shutil
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples/vhdl/bar_graph.vhd"
IEEE = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"
PINS = "led_clk, led_sdi, led_le, led_oe_n : out std_logic"

# Sends `word` again and again, in 68 cycles.
SENDER = f"""{IEEE}
entity sender is port (clk : in std_logic; word : in std_logic_vector(15 downto 0); {PINS}); end;
architecture rtl of sender is
  signal count : unsigned(6 downto 0) := (others => '0');
begin
  led_oe_n <= '0';
  process (clk) begin
    if rising_edge(clk) then
      count <= (count + 1) mod 68;
      led_clk <= count(1) and not count(6);
      led_le <= count(1) and count(6);
      led_sdi <= word(15 - to_integer(count(5 downto 2)));
    end if;
  end process;
end;
"""
SENDING = "u : entity work.sender port map ({}, word, led_clk, led_sdi, led_le, led_oe_n);"


def top(body, ports="", generics="", declarations="", uses="", clock="clk"):
    return f"""{IEEE}{uses}
entity Top is {generics and f"generic ({generics});"}
  port (Clk : in std_logic; {ports and ports + ";"} {PINS});
end;
architecture rtl of Top is
  signal word : std_logic_vector(15 downto 0); {declarations}
begin
  {SENDING.format(clock)}
  {body}
end;
"""


@pytest.fixture
def run(ledsink):
    def run(source, *flags, clock="clk=10MHz", more=()):
        files = [f"my file {number}.vhd" for number in range(2 + len(more))]
        for file, text in zip(files, [source, SENDER, *more], strict=True):
            Path(file).write_text(text, encoding="utf-8")
        flags = ("--part", "stp16dp05", "--for", "60us", "--json", *flags)
        return ledsink("run", *files, "--clock", clock, *flags)

    return run


def words(ran):
    assert ran.status in (0, 1), ran.err
    return {frame["word"] for frame in json.loads(ran.out)["frames"][1:]}


def says(ran, *texts):
    return ran.status == 2 and all(text in ran.err for text in texts)


def test_the_example_passes_and_its_bug_fails_with_the_designs_waves(ledsink):
    flags = ("run", EXAMPLE, "--part", "stp16dp05", "--clock", "clk=10MHz", "--for", "100us")
    assert ledsink(*flags).status == 0
    ran = ledsink(*flags, "--param", "WRONG_PHASE=true", "--waves", "w.vcd")
    assert "verdict: FAIL (errors: sdi-hold)" in ran.out
    assert re.search(r"(?s)\$scope module dut .* slot \$end", Path("w.vcd").read_text())
    assert {path.stem for path in Path().iterdir()} == {"w"}


TYPES = f"""{IEEE}package kinds is
  type mode is (off, dim, bright);
  type pair is record low : std_logic; high : unsigned(1 downto 0); end record;
  subtype small is integer range -3 to 3;
end;"""


def test_ports_of_every_kind_and_names_in_any_case(run):
    ports = """Up : in std_logic_vector(1 to 3); n : in natural range 2 to 6; s : in small;
        b : in boolean; v : in bit_vector(1 downto 0); m : in mode; r : in pair; o : out integer;
        empty : in unsigned(-1 downto 0)"""
    body = """word <= up(3) & up(1) & std_logic_vector(to_unsigned(n, 3) & unsigned(to_signed(s, 3))
        & to_unsigned(boolean'pos(b), 1) & to_unsigned(mode'pos(m), 2) & r.high)
        & r.low & to_stdlogicvector(v); o <= s;"""
    source = top(body, ports, uses="use work.kinds.all;")
    held = ["UP[1]=0", "up[2:3]=1", "n=5", "s=-2", "b=1", "v=2", "m=2", "r.high=1", "r.low=0"]
    ran = run(source, *(f"--set={each}" for each in held), "--top", "TOP", more=[TYPES])
    assert words(ran) == {f"{0b10_101_110_1_10_01_0_10:04x}"}
    assert len(words(run(source, more=[TYPES]))) > 1  # GHDL would stop at a value out of range
    assert says(run(source, "--set", "n=7", more=[TYPES]), "its range is 2 to 6")


def test_clock_reset_and_pins_as_bits_of_vectors(run):
    source = f"""{IEEE}entity tile is
      port (io_in : in std_logic_vector(0 to 3); io_out : out std_logic_vector(7 downto 4)); end;
    architecture a of tile is signal word : std_logic_vector(15 downto 0); begin
      word <= x"beef" when io_in(1) = '1' else x"0000";
      u : entity work.sender port map (io_in(0), word, io_out(4), io_out(5), io_out(6), io_out(7));
    end;"""
    pins = ("--clk=io_out[4]", "--sdi=io_out[5]", "--le=io_out[6]", "--oe=io_out[7]")
    assert words(run(source, *pins, "--reset", "~io_in[1]", clock="io_in[0]=10MHz")) == {"beef"}


def test_vhdl_93_with_synopsys_packages_and_a_rom_file(run):
    Path("my rom.txt").write_text(f"{0xC0DE:b}\n")
    source = top(
        "word <= force + 1; -- 5 µs — später",
        generics="ROM : string",
        uses="use ieee.std_logic_unsigned.all; use ieee.std_logic_textio.all; use std.textio.all;",
        declarations="""impure function first return std_logic_vector is
            file f : text open read_mode is ROM; variable l : line;
            variable v : bit_vector(15 downto 0);
          begin readline(f, l); read(l, v); return to_stdlogicvector(v); end;
          signal force : std_logic_vector(15 downto 0) := first;""",
    )
    assert words(run(source, "--param", "rom=my rom.txt")) == {"c0df"}
    assert says(run(source), "--param NAME=VALUE")


def test_generics_of_every_kind_stay_text(run):
    generics = """R : real := 0.0; T : time := 0 ns; S : string := ""; L : std_logic := '0';
        V : unsigned(2 downto 0) := "000"; N : natural := 0"""
    body = """word <= std_logic_vector(to_unsigned(integer(R) + T / 1 ns + N, 4)
        & to_unsigned(S'length, 8) & L & V);"""
    source, text = top(body, generics=generics), 'a"); $(b) --'
    values = ["R=2.0", "T=3 ns", f"S={text}", "L='1'", "V=010", "N=4"]
    assert words(run(source, *(f"--param={v}" for v in values))) == {f"9{len(text):02x}a"}
    assert says(run(source, "--param", "nope=1"), "nope")
    assert says(run(source, "--param", "R=1.0) port map ("))


def test_an_input_changes_after_a_clock_that_passes_through_assignments(run):
    body = """a <= clk; b <= a; c <= b; word <= x"0001";
      process (clk) begin if rising_edge(clk) then early <= d; end if; end process;
      process (c) begin if rising_edge(c) then late <= d; end if; end process;
      assert early = late or clk /= '0';"""
    source = top(body, "d : in std_logic", declarations="signal a, b, c, early, late : std_logic;")
    assert words(run(source)) == {"0001"}


def test_sdo_is_fed_back(run):
    body = """process (led_clk) begin
        if rising_edge(led_clk) then back <= back(14 downto 0) & led_sdo; end if; end process;
      word <= x"a5c3";
      assert now < 20 us or led_le /= '1' or back = x"a5c3" report "lost" severity failure;
      assert now < 50 us or led_le /= '1' report "came back";"""
    source = top(
        body, "led_sdo : in std_logic", declarations="signal back : unsigned(15 downto 0);"
    )
    assert re.search(r"my file 0.vhd:.*assertion error.*came back", run(source).out)
    assert says(run(source.replace('back = x"a5c3"', 'back = x"a5c2"')), "my file 0.vhd:", "lost")


def test_a_design_may_end_the_simulation(run):
    body = 'word <= x"0001"; process begin wait for {}; std.env.finish; end process;'
    assert "ended the simulation itself" in run(top(body.format("40 us"))).out
    assert says(run(top(body.format("10 ns"))), "too soon to judge")


def test_a_library_of_the_users_own(run):
    source = top('word <= x"0001";', uses="library mine; use mine.kinds.all;")
    assert words(run(source, more=[TYPES])) == {"0001"}


CELL = "component ODDR port (q : out std_logic); end component;"


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (top("word <= nothing;"), ["my file 0.vhd:10:", 'no declaration for "nothing"']),
        (top("word <= ;"), ["does not compile", "my file 0.vhd:10:"]),
        (top("v : entity work.absent;"), ["No file defines absent"]),
        (top("v : ODDR port map (word(0));", declarations=CELL), ["oddr", "simulation model"]),
        (top("", uses="library unisim; use unisim.vcomponents.all;"), ["vendor's library"]),
        (top("", "r : in real"), ["port r has a type"]),
        ("entity other is end; architecture a of other is begin end;", ["--top", "other, sender"]),
    ],
)
def test_what_cannot_run_is_named(run, source, said):
    ran = run(source)
    assert says(ran, *said), ran.err


def test_a_missing_ghdl_is_named(run, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    assert run(top("")).refused("install ghdl")


RESULTS = [
    *(f"a {sign} b" for sign in ("+", "-", "and", "or", "xor", "nand", "nor", "xnor")),
    *(f'unsigned(s {sign} (t or x"01"))' for sign in ("/", "mod", "rem")),
    *(f'a {sign} (b or x"01")' for sign in ("/", "mod")),
    *(f"{move}(a, n)" for move in ("shift_left", "shift_right", "rotate_left", "rotate_right")),
    *(f"({x} ?< {y}) & ({x} ?<= {y}) & ({x} ?> {y}) & ({x} ?>= {y})" for x, y in ("ab", "st")),
    *(f"unsigned({x})" for x in ("shift_right(s, n)", "abs s", "-s", "s * t", "resize(s, 12)")),
    *("a * b", "not a", "minimum(a, b)", "unsigned(maximum(s, t))", "(and a(1 downto 0)) & (or a)"),
    *(
        "to_unsigned((k + n) mod 3, 2)",
        "unsigned(to_signed(k / 2, 4))",
        "input(n mod 4) & input(0)",
    ),
    *("counter", "negative", "wide", "to_unsigned(mode'pos(state), 2)", "rom(n)", "chosen"),
    *(
        "old",
        "fresh",
        "ram(n + 3)",
        "table(n)",
        "to_unsigned(down, 3)",
        "flags",
        "pieces(0) & pieces(1)",
        "inner",
    ),
    *("wide(4 * n + 3 downto 4 * n)", "r.high & r.low"),
]
MIXES = "\n".join(f"when {n} => mix({result});" for n, result in enumerate(RESULTS))
# Each frame sends a checksum of one result.
RICH = f"""{IEEE}use work.kinds.all;
entity rich is
  port (clk, rst : in std_logic; a, b : in unsigned(7 downto 0); s, t : in signed(7 downto 0);
    n : in natural range 1 to 6; k : in small; input : in unsigned(0 to 3); r : in pair; {PINS});
end;
architecture rtl of rich is
  type words is array (natural range <>) of unsigned(7 downto 0);
  constant rom : words(0 to 7) := (x"12", x"34", x"56", x"78", x"9a", x"bc", others => x"de");
  signal ram : words(3 to 10) := (4 => x"01", others => x"80");
  signal table : words(7 downto 0) := (others => x"00");
  signal counter, negative, old, fresh, chosen, flags : unsigned(7 downto 0) := x"5a";
  signal wide : unsigned(39 downto 0) := x"123456789a";
  signal inner : unsigned(1 to 4);
  signal word : std_logic_vector(15 downto 0) := x"0000";
  signal state : mode;
  signal pieces : words(0 to 1) := (x"01", x"02");
  signal down : integer range 5 downto 0;
begin
  process (clk, rst) begin
    if rst = '1' and down = 1 and a(0) = '0' then counter <= x"03";
    elsif rising_edge(clk) then counter <= counter + 1; end if;
  end process;
  negative <= negative + a when falling_edge(clk);
  with a(1 downto 0) select chosen <= b when "00", not b when "10", x"77" when others;
  v : entity work.sender port map (clk, not word, inner(1), open, inner(3), inner(4));
  inner(2) <= '1';
  process (clk)
    variable cache : words(0 to 7) := (others => x"11");
  begin
    if rising_edge(clk) then
      case state is
        when off => state <= dim;
        when dim => if a(0) then state <= bright; end if;
        when others => state <= off;
      end case;
      down <= (down + 5) mod 6;
      wide <= (wide rol 1) xor x"8000000001";
      flags(n) <= a(0);
      if a(1) then pieces(n mod 2) <= b; end if;
      if a(2) then pieces(k mod 2)(n) <= a(3); end if;
      if b(0) then ram(to_integer(a(2 downto 0)) + 3) <= b; table(n) <= a; end if;
      if b(1) then cache(to_integer(a(2 downto 0))) := b; end if;
      old <= ram(to_integer(b(2 downto 0)) + 3);
      fresh <= cache(n);
    end if;
  end process;
  process (clk)
    variable sum : unsigned(15 downto 0) := x"0000";
    variable cycle, frame : natural;
    procedure mix(value : unsigned) is begin sum := (sum rol 3) + resize(value, 16); end;
  begin
    if rising_edge(clk) then
      if cycle > 0 then
        case frame is {MIXES} when others => null; end case;
      end if;
      if cycle = 67 then word <= std_logic_vector(sum); sum := x"0000"; frame := frame + 1; end if;
      cycle := (cycle + 1) mod 68;
    end if;
  end process;
  {SENDING.format("clk")}
end;
"""


def test_the_netlist_gives_the_pins_that_the_source_gives(run):
    flags = ("--for", "420us", "--reset", "none")
    source, netlist = (
        json.loads(run(RICH, *flags, *more, more=[TYPES]).out) for more in ((), ("--sim=icarus",))
    )
    assert len({frame["word"] for frame in source["frames"]}) > 25
    pairs = zip(RESULTS, source["frames"][1:], netlist["frames"][1:], strict=False)
    assert [result for result, theirs, ours in pairs if ours != theirs] == []
    assert len(source["frames"]) > len(RESULTS)
    assert netlist["frames"] == source["frames"]
    assert "netlist" in str(netlist["notes"])
    assert "netlist" not in str(source["notes"])


def test_a_pll_is_bypassed_and_an_inner_signal_held(run):
    source = top(
        'p : maker port map (clk, fast, locked); reg <= (others => clk); word <= x"10" & reg;',
        declarations="""signal fast, locked : std_logic; signal reg : std_logic_vector(0 to 7);
        component maker port (i : in std_logic; o, locked : out std_logic); end component;""",
        clock="fast",
    )
    ran = run(source, "--set", "reg[0]=1", "--set", "top.Reg[1:7]=2", clock="Fast=10MHz")
    assert words(ran) == {"1082"}


@pytest.mark.parametrize("indices", ["0 to 3", "3 downto 0", "2 to 5", "4 downto 1"])
@pytest.mark.parametrize("start", ["", ' := (others => x"0001")'])
def test_a_memory_is_loaded_from_its_lowest_index(run, indices, start):
    source = top(
        """process (clk) begin if rising_edge(clk) then
          if we = '1' then image(image'low + to_integer(a)) <= not word; end if;
          word <= image(image'low + to_integer(a)); end if; end process;""",
        "we : in std_logic; a : in unsigned(1 downto 0)",
        declarations=f"""type words is array ({indices}) of std_logic_vector(15 downto 0);
        signal image : words{start};""",
    )
    Path("a.hex").write_text("1111 2222 3333 4444")
    assert words(run(source, "--set=we=0", "--set=a=1", "--load=image=a.hex")) == {"2222"}


def test_init_zero(run):
    source = top('word <= word or x"0100" when rising_edge(clk);')
    assert "--init zero starts" in run(source).out
    assert words(run(source, "--init", "zero")) == {"0100"}


def test_a_constant_that_ghdl_2_loses_is_right_or_refused(run):
    body = (
        "wide <= wide rol 16 when rising_edge(led_le); word <= std_logic_vector(wide(15 downto 0));"
    )
    start = 'signal wide : unsigned(63 downto 0) := x"{}000000000000";'
    assert words(run(top(body, declarations=start.format("0000")), "--init=zero")) == {"0000"}
    ran = run(top(body, declarations=start.format("8000")), "--init=zero")
    assert says(ran, "a constant of 64 bits") or words(ran) == {"8000", "0000"}
