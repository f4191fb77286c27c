"""Speed and memory of `ledsink check`."""

import random
import sys
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from measure import WORK, Cost, best_of, cost_of, mean_of_ten, report

CLOCKS = 1_000_000
LANES = ("R1", "G1", "B1", "R2", "G2", "B2")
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


def write_board_dump(clocks: int) -> Path:
    """The same frames, with OE high round each LE pulse, and with the chip's SDO."""
    path, rng, time, register = WORK / "board.vcd", random.Random(1), 0, 0
    more = "$var wire 1 $ OE $end\n$var wire 1 % SDO $end\n$upscope"
    with path.open("w") as dump:
        dump.write(HEADER.replace("$upscope", more) + "1$\n0%\n")
        for clock in range(1, clocks + 1):
            before, register = register, (register << 1 | rng.getrandbits(1)) & 0xFFFF
            if (before ^ register) & 1:
                dump.write(f'{register & 1}"\n')
            dump.write(f"#{time + 3}\n1!\n")
            if (before ^ register) >> 15:
                dump.write(f"#{time + 5}\n{register >> 15}%\n")
            dump.write(f"#{time + 6}\n0!\n")
            time += 6
            if clock % 16 == 0:
                dump.write(f"1$\n#{time + 1}\n1#\n#{time + 4}\n0#\n#{time + 12}\n0$\n")
                time += 12
    return path


def write_capture(name: str, clocks: int, mhz: int) -> Path:
    """Three samples a clock, with CLK high for one or two. SDI moves while CLK is low."""
    rng, frames = np.random.default_rng(1), clocks // 16
    samples = np.zeros((frames, 18, 3), np.uint8)  # the last two clocks' time is LE's
    samples[:, :16, 0] = 1
    samples[:, :16, 1] = rng.integers(0, 2, (frames, 16))
    samples[:, 16, 1:] = samples[:, 17, 0] = 4
    sdi = np.repeat(rng.integers(0, 2, (frames, 18), np.uint8) * 2, 3)
    raw, session = WORK / "samples.bin", WORK / f"{name}.sr"
    raw.write_bytes(b"\0" + (samples.ravel() | np.roll(sdi, 2)).tobytes())
    reader = f"binary:numchannels=3:samplerate={mhz}000000"
    cost_of("sigrok-cli", "-I", reader, "-i", raw, "-C", "0=CLK,1=MOSI,2=LE", "-o", session)
    return session


def export_dump(session: Path) -> Path:
    cost_of("sigrok-cli", "-i", session, "-O", "vcd", "-o", dump := session.with_suffix(".vcd"))
    return dump


def write_session(dump: Path) -> Path:
    """The same samples as sigrok's own file."""
    session = dump.with_suffix(".sr")
    cost_of("sigrok-cli", "-I", "vcd", "-i", dump, "-o", session)
    return session


def write_table(dump: Path) -> Path:
    """The same changes as Saleae exports them."""
    path, levels, stamp = dump.with_suffix(".txt"), dict.fromkeys('!"#', "0"), 0
    with dump.open() as lines, path.open("w") as table:
        table.write("Time [s],CLK,MOSI,LE\n")
        for line in islice(lines, HEADER.count("\n"), None):
            if line[0] == "#":
                table.write(f"{stamp * 1e-8:.9f},{','.join(levels.values())}\n")
                stamp = int(line[1:])
            else:
                levels[line[1]] = line[0]
    return path


def write_panel_dump(clocks: int) -> Path:
    """A panel of two chips a lane and 16 rows, with random data on all six lanes."""
    path, rng = WORK / "panel.vcd", random.Random(1)
    names = ["CLK", "LE", "OE", *LANES, "A", "B", "C", "D"]
    with path.open("w") as dump:
        dump.write("$timescale 10 ns $end\n$scope module board $end\n")
        dump.writelines(f"$var wire 1 {name} {name} $end\n" for name in names)
        dump.write("$upscope $end\n$enddefinitions $end\n#0\n")
        dump.writelines(f"{int(name == 'OE')}{name}\n" for name in names)
        time, levels = 0, dict.fromkeys(LANES, 0)
        for frame in range(clocks // 32):
            for _ in range(32):
                dump.write(f"#{time + 3}\n1CLK\n#{time + 6}\n0CLK\n")
                time += 6
                for lane in LANES:
                    if rng.getrandbits(1):
                        levels[lane] ^= 1
                        dump.write(f"{levels[lane]}{lane}\n")
            dump.write(f"#{time + 1}\n1OE\n#{time + 20}\n1LE\n")
            dump.writelines(f"{frame >> bit & 1}{line}\n" for bit, line in enumerate("ABCD"))
            dump.write(f"#{time + 23}\n0LE\n#{time + 30}\n0OE\n")
            time += 30
    return path


def write_volts(rows: int) -> Path:
    """An oscilloscope's export of 16-bit frames, with noise and 20 samples a clock."""
    path, rng = WORK / f"{rows}.csv", random.Random(1)
    clk = [0] * 9 + [2.5] + [5] * 9 + [2.5]
    frame = [(level, 5 * (bit // 2 % 2), 0) for bit in range(16) for level in clk]
    frame += [(0, 5, 5 * (5 < n < 15)) for n in range(20)]
    cells = [",".join(f"{v + rng.gauss(0, 0.03):.2f}" for v in row) for row in frame * 29]
    with path.open("w") as table:
        table.write("Time (s),CLK (V),SDI (V),LE (V)\n")
        table.writelines(f"{n * 4e-9:.8e},{cells[n % len(cells)]}\n" for n in range(rows))
    return path


def check(dump: Path, *options: str, verdict: str = "pass") -> Cost:
    command = ("-m", "ledsink_tools", "check", "--part", "stp16dp05", "--json")
    cost = cost_of(sys.executable, *command, dump, *options, status=int(verdict == "fail"))
    with (WORK / "last.log").open() as log:
        if f'"verdict": "{verdict}"' not in log.read(10_000):
            sys.exit(f"the verdict on {dump.name} is not {verdict}")
    return cost


def sigrok(dump: Path, ticks_a_sample: int) -> Cost:
    """It would otherwise make a sample of each of a dump's ticks, which is unfair to it."""
    decoder = ("-P", "spi:clk=CLK:mosi=MOSI:wordsize=16", "-A", "spi=mosi-data")
    reader = ("-I", f"vcd:downsample={ticks_a_sample}") if dump.suffix == ".vcd" else ()
    return cost_of("sigrok-cli", *reader, "-i", dump, *decoder)


def against_sigrok(name: str, path: Path, verdict: str, ticks_a_sample: int = 1) -> Cost:
    run = partial(check, path, verdict=verdict)
    ours, theirs = best_of(run, partial(sigrok, path, ticks_a_sample), rounds=3)
    rates = CLOCKS / ours.seconds, CLOCKS / theirs.seconds
    report(f"check against sigrok-cli: {name}, {path.suffix}", *rates, "clocks/s", least=5)
    return ours


def ten_times(name: str, long: Cost, short: Cost) -> None:
    report(f"check, {name}, ten times as long: time", long.seconds, short.seconds, "s", most=12)
    report(f"check, {name}, ten times as long: against 1 GB", long.megabytes, 1000, "MB", most=1)


def compare() -> None:
    board, dump = write_board_dump(CLOCKS), write_dump(CLOCKS)
    for path in (write_session(board), board):
        against_sigrok("with OE and SDO", path, "pass")
    for path in (write_session(dump), dump):
        against_sigrok("passing", path, "pass")
    table, ours = best_of(
        partial(check, write_table(dump), "--sample-rate", "100MHz"), partial(check, dump), rounds=3
    )
    report("check: the same as CSV against VCD", table.seconds, ours.seconds, "s")
    ten_times("passing", check(long_dump := write_dump(10 * CLOCKS)), ours)
    long_dump.unlink()

    # A right 8 MHz bus on a 24 MHz analyser, and one that is too fast for the chip.
    for verdict, mhz, ticks_a_sample in (("undecided", 24, 416), ("fail", 200, 5)):
        session = write_capture(verdict, CLOCKS, mhz)
        against_sigrok(verdict, export_dump(session), verdict, ticks_a_sample)
        ours = against_sigrok(verdict, session, verdict)
        ten_times(verdict, check(write_capture(verdict, 10 * CLOCKS, mhz), verdict=verdict), ours)

    panel = partial(check, write_panel_dump(CLOCKS // 4), "--chips", "2")
    six, one = best_of(panel, partial(panel, "--sdi", "R1", "--rows", "none"), rounds=3)
    report("check: six lanes and rows against one lane", six.seconds, one.seconds, "s", most=2)

    ten_short = partial(mean_of_ten, partial(check, write_volts(CLOCKS)))
    long, short = best_of(partial(check, write_volts(10 * CLOCKS)), ten_short, rounds=2)
    report("check in volts, ten times the rows: time", long.seconds, short.seconds, "s", most=12)
    report("check in volts, ten million rows: against 1 GB", long.megabytes, 1000, "MB", most=1)
    (WORK / f"{10 * CLOCKS}.csv").unlink()
