import subprocess

import pytest

from ledsink_tools.recordings import open_capture
from ledsink_tools.recordings.capture import Tap
from support.traces import Host

DUMP = """$timezero -5 $end
$timescale 1ns $end
$scope module tb $end
$var wire 3 ! g [0:2] $end
$upscope $end
$enddefinitions $end
#0
b100 !
#10
$dumpoff
bx !
$end
#20
$dumpon
b001 !
$end
#30
"""
BENCH = """`timescale 1ns/1ns
module tb;
  reg [0:2] g = 3'b100;
  initial begin
    $dumpfile("dump.fst"); $dumpvars;
    #10 $dumpoff; #5 g = 3'b001; #5 $dumpon; #10 $finish;
  end
endmodule
"""


@pytest.mark.parametrize("flag", [None, "-fst", "-fst-space"])
def test_ranges_pauses_and_time_zero(tmp_path, flag):
    path, zero = tmp_path / "dump.vcd", -5000
    path.write_text(DUMP)
    if flag:
        (tmp_path / "tb.v").write_text(BENCH)
        subprocess.run(["iverilog", "tb.v"], cwd=tmp_path, check=True)
        subprocess.run(["vvp", "a.out", flag], cwd=tmp_path, check=True)
        path, zero = tmp_path / "dump.fst", 0
    capture = open_capture(path, None)
    chunks = [
        (chunk.times.tolist(), chunk.levels.tolist(), chunk.after_gap, chunk.gap_from_ps)
        for chunk in capture.read([Tap(capture.signals[0], 0)])
    ]
    assert chunks == [([zero], [[1]], False, 0), ([zero + 20_000], [[0]], True, zero + 10_000)]
    assert capture.end_ps == zero + 30_000


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("b001 !", "b1001 !", "line 15: `b1001` does not fit its 3 bits"),
        ("b001 !", "b001 ?", "line 15 changes '?'"),
        ("#30", "#30 1?", "line 17 changes '?'"),
        ("#30", "#3", "line 17: time decreased"),
        ("#30", "junk", "line 17: `junk`"),
        ("wire 3", "wire three", "line 4: cannot read"),
    ],
)
def test_damage_is_refused_with_its_line(check, old, new, named):
    assert check(DUMP.replace(old, new), "--clk=g[0]", "--sdi=g[1]", "--le=g[2]").refused(named)


VHDL = """
library ieee; use ieee.std_logic_1164.all;
entity sub is port(p : in std_logic_vector(1 to 2); s : in std_logic); end;
architecture a of sub is begin end;
library ieee; use ieee.std_logic_1164.all;
entity tb is end;
architecture a of tb is
  type pair is record v : std_logic_vector(2 to 4); n : integer; end record;
  type words is array(natural range <>) of std_logic_vector;
  type signed_range is array(integer range <>) of bit;
  type flags is array(1 to 2) of boolean;
  signal time_left : time; signal ratio : real; signal f : flags := (true, false);
  signal none : std_logic_vector(0 downto 1);
  signal down : std_logic_vector(4 downto 1) := "100Z";
  signal up : std_logic_vector(199 to 201) := "001";
  signal one : std_logic_vector(3 downto 3) := "1";
  signal below : signed_range(0 downto -2) := "110";
  signal r : pair := ("100", 5);
  signal m : words(5 downto 4)(1 to 2) := ("10", "01");
begin
  u : entity work.sub port map(down(4 downto 3), up(201));
  g : for k in 1 to 2 generate
    signal w : std_logic_vector(k + 1 downto k) := "10";
  begin end generate;
  down <= "0100" after 10 ns;
end;
"""
# Each with its values from left to right.
DECLARED = {
    "tb.down[4:1]": ["100z", "0100"],
    "tb.up[199:201]": ["001"],
    "tb.one[3]": ["1"],
    "tb.below[0:-2]": ["110"],
    "tb.f.[1]": ["1"],
    "tb.r.v[2:4]": ["100"],
    "tb.r.n[31:0]": [f"{5:032b}"],
    "tb.m.[4][1:2]": ["01"],
    "tb.u.p[1:2]": ["10", "01"],
    "tb.u.s": ["1"],
    "tb.g(1).w[2:1]": ["10"],
    "tb.g(2).w[3:2]": ["10"],
}


def ghw(folder, source):
    (folder / "tb.vhd").write_text(source)
    command = ["ghdl", "-c", "--std=08", "tb.vhd", "-r", "tb", "--wave=tb.ghw"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "tb.ghw"


def test_a_ghws_vectors_and_ports_have_their_declared_bits(tmp_path):
    capture = open_capture(ghw(tmp_path, VHDL), None)
    signals = {str(signal): signal for signal in capture.signals}
    for name, values in DECLARED.items():
        left, right = signals[name].bits or (0, 0)
        bits = sorted(range(min(left, right), max(left, right) + 1), reverse=left > right)
        chunks = capture.read([Tap(signals[name], bit) for bit in bits])
        rows = [row for chunk in chunks for row in chunk.levels]
        assert ["".join("01xz"[code] for code in row) for row in rows] == values, name


def test_a_ghw_that_the_library_cannot_read_is_not_called_damaged(check, tmp_path):
    ran = check(
        ghw(
            tmp_path,
            VHDL.replace("(1 to 2) of boolean", "(1 to 2, 1 to 2) of boolean").replace(
                " := (true, false)", ""
            ),
        )
    )
    assert ran.refused("multi-dimensional arrays", "--vcd")
    assert "damaged" not in ran.err


def long_dump():
    host = Host(50)
    for word in range(40):
        host.write(word, lead=3 if word == 30 else None)
    return host.exact()


@pytest.mark.parametrize("filler", ["\0", "\x01"])
def test_a_stretch_that_was_overwritten_is_refused(check, filler):
    dump = long_dump()
    start, stop = (dump.index("\n#", len(dump) * tenths // 10) for tenths in (6, 9))
    assert check(f"{dump[:start]}\n{filler * 900}{dump[stop:]}").refused("line")


@pytest.mark.parametrize("before", ["$scope", "#2"])
def test_a_comment_pauses_nothing(check, before):
    dump = long_dump().replace(before, f"$comment no $dumpoff here $end\n{before}", 1)
    assert set(check(dump).json["errors"]) == {"sdi-setup"}
