"""`ledsink run` against the bare design in the same simulator."""

import sys
from functools import partial
from pathlib import Path

from measure import Cost, best_of, cost_of, report

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent / "examples"


def run(design: str, *flags: str) -> Cost:
    chips = ("--part", "stp16dp05", "--chips", "2", "--clock", "clk=50MHz")
    return cost_of(sys.executable, "-m", "ledsink_tools", "run", EXAMPLES / design, *chips, *flags)


def panel(inputs: str, duration: str = "20ms") -> Cost:
    pins = ("--sdi", "hub_rgb", "--rows", "hub_row")
    return run("hub75.v", *pins, "--init", "zero", "--inputs", inputs, "--for", duration)


def compare() -> None:
    for inputs in ("zero", "random"):
        sources = (HERE / "bench_hub75.v", EXAMPLES / "hub75.v")
        choice = f"-Pbench_hub75.RANDOM={int(inputs == 'random')}"
        cost_of("iverilog", "-g2012", "-o", "hub75.vvp", choice, *sources)
        alone = partial(cost_of, "vvp", "-n", "hub75.vvp")
        ours, bare = best_of(partial(panel, inputs), alone)
        what = f"run: a million cycles, {inputs} inputs, against bare"
        report(what, ours.seconds, bare.seconds, "s", most=1.5)
    longer = panel("random", "200ms")
    report("run: memory at ten times the length", longer.megabytes, ours.megabytes, "MB", most=1.1)
    (chaser,) = best_of(partial(run, "chaser.v"))
    report("run: the chaser's verdict, against 3 s", chaser.seconds, 3, "s", most=1)
