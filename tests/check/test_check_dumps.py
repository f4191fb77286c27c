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
