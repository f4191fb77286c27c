"""Speed and memory of `ledsink check`."""

import random
import sys
from functools import partial
from pathlib import Path

from measure import WORK, Cost, best_of, cost_of, report

CLOCKS = 1_000_000
HEADER = """$timescale 10 ns $end
$scope module board $end
$var wire 1 ! CLK $end
$var wire 1 " MOSI $end
$var wire 1 # LE $end
$upscope $end
$enddefinitions $end
#0
0!
0"
0#
"""


def write_dump(clocks: int) -> Path:
    """Random 16-bit frames. sigrok decodes every tick, so the coarse time scale favours it."""
    path, rng, time, level = WORK / f"{clocks}.vcd", random.Random(1), 0, 0
    with path.open("w") as dump:
        dump.write(HEADER)
        for clock in range(1, clocks + 1):
            flip = rng.getrandbits(1)
            level ^= flip
            dump.write(f"#{time + 3}\n1!\n#{time + 6}\n0!\n" + f'{level}"\n' * flip)
            time += 6
            if clock % 16 == 0:
                dump.write(f"#{time + 1}\n1#\n#{time + 4}\n0#\n")
                time += 4
    return path


def check(dump: Path) -> Cost:
    command = ("-m", "ledsink_tools", "check", "--part", "stp16dp05", "--strict", "--json")
    return cost_of(sys.executable, *command, dump)


def sigrok(dump: Path) -> Cost:
    decoder = ("-P", "spi:clk=CLK:mosi=MOSI:wordsize=16", "-A", "spi=mosi-data")
    return cost_of("sigrok-cli", "-I", "vcd", "-i", dump, *decoder)


def compare() -> None:
    dump, long_dump = write_dump(CLOCKS), write_dump(10 * CLOCKS)
    ours, theirs = best_of(partial(check, dump), partial(sigrok, dump), rounds=3)
    rates = CLOCKS / ours.seconds, CLOCKS / theirs.seconds
    report("check against sigrok-cli's SPI decoder", *rates, "clocks/s", least=1)
    long = check(long_dump)
    report("check, ten times as long: time", long.seconds, ours.seconds, "s", most=12)
    report("check, ten times as long: memory against 1 GB", long.megabytes, 1000, "MB", most=1)
    long_dump.unlink()
