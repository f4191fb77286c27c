"""`ledsink run --prove`: the time until each rule is proved or refuted."""

import sys
from pathlib import Path

from measure import cost_of, report

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent / "examples"
TWO_CHIPS = "--clock clk=50MHz --chips 2"
DESIGNS = {
    EXAMPLES / "chaser.v": f"{TWO_CHIPS} --vdd 3.3",
    EXAMPLES / "hub75.v": f"{TWO_CHIPS} --init zero",
    EXAMPLES / "vhdl/bar_graph.vhd": "--clock clk=10MHz",
    HERE / "bench_fader.v": "--clock clk=50MHz",
    HERE / "bench_streamer.v": "--clock clk=25MHz",
}


def compare() -> None:
    for file, flags in DESIGNS.items():
        for bug in (0, 1) if file.parent == HERE else (0,):
            command = ["run", str(file), "--part", "stp16dp05", *flags.split(), "--prove"]
            # With --strict, an undecided rule ends a right design's run with status 1.
            command += ["--param", "BUG=1"] if bug else ["--strict"]
            cost = cost_of(sys.executable, "-m", "ledsink_tools", *command, status=bug)
            what = f"prove: {file.name}{' with its bug' * bug}, against 30 s"
            report(what, cost.seconds, 30, "s", most=1)
