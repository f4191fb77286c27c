import subprocess

import pytest

from ledsink_tools.recordings import open_capture
from ledsink_tools.recordings.capture import Tap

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


@pytest.mark.parametrize("packing", [None, "--fourpack", "--zlibpack", "--compress"])
def test_ranges_pauses_and_time_zero(tmp_path, packing):
    path = tmp_path / "dump.vcd"
    path.write_text(DUMP)
    if packing:
        subprocess.run(["vcd2fst", packing, path, tmp_path / "dump.fst"], check=True)
        path = tmp_path / "dump.fst"
    capture = open_capture(path, None)
    chunks = [
        (chunk.times.tolist(), chunk.levels.tolist(), chunk.after_gap, chunk.gap_from_ps)
        for chunk in capture.read([Tap(capture.signals[0], 0)])
    ]
    assert chunks == [([-5000], [[1]], False, 0), ([15000], [[0]], True, 5000)]
    assert capture.end_ps == 25000
