"""Speed and memory of the Verilog model and the cocotb kit."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from ledsink_tools.hdl.sources import MODEL_FILES, bundle, source
from measure import WORK, Cost, best_of, cost_of, mean_of_ten, report

SOURCES = [WORK / "model.v", Path(__file__).resolve().with_name("bench_tops.v")]
CLOCKS = 16 * 4096


def verilog(chips: int, clocks: int, bare: bool = False) -> Cost:
    parameters = {"CHIPS": chips, "CLOCKS": clocks, "BARE": int(bare)}
    flags = [f"-Pverilog_top.{name}={value}" for name, value in parameters.items()]
    subprocess.run(["iverilog", "-s", "verilog_top", *flags, *SOURCES], cwd=WORK, check=True)
    return cost_of("vvp", "-n", "a.out")


def cocotb(test: str, chips: int, clocks: int) -> Cost:
    """The time is that of the frames alone, without Python's start."""
    whole = cost_of(sys.executable, Path(__file__).resolve(), test, str(chips), str(clocks))
    return Cost(float((WORK / "seconds").read_text()), whole.megabytes)


def run_cocotb(test: str, chips: str, clocks: str) -> bool:
    runner = get_runner("icarus")
    top = "panel_top" if test.startswith("panel") else "cocotb_top"
    runner.build(
        sources=SOURCES,
        hdl_toplevel=top,
        parameters={"CHIPS": chips},
        build_dir=WORK,
        always=True,
    )
    results = runner.test("bench_traffic", top, test_filter=test, extra_env={"CLOCKS": clocks})
    return get_results(results) == (1, 0)


def compare() -> None:
    SOURCES[0].write_text(bundle(MODEL_FILES) + source("sim/harness/ledsink_shifter.v"))
    one, many, bare = best_of(
        partial(verilog, 1, CLOCKS),
        partial(verilog, 256, CLOCKS),
        partial(verilog, 256, CLOCKS, True),
    )
    us = 1e6 / CLOCKS
    report(
        "model: 256 chips against one", many.seconds * us, one.seconds * us, "us a clock", most=3
    )
    rates = CLOCKS / many.seconds, CLOCKS / bare.seconds
    report("model at 256 chips against 256 bare registers", *rates, "clocks/s", least=5)

    # One chip has no target: there the model's work on each frame, paid by both, weighs most.
    for chips, least in ((16, 3), (1, 0)):
        bulk, plain = best_of(
            partial(cocotb, "bulk_frames", chips, CLOCKS),
            partial(cocotb, "plain_loop", chips, CLOCKS),
        )
        rates = CLOCKS / bulk.seconds, CLOCKS / plain.seconds
        report(
            f"bulk frames against a plain cocotb loop, CHIPS={chips}",
            *rates,
            "clocks/s",
            least=least,
        )

    six, one = best_of(
        partial(cocotb, "panel_of_six_lanes", 2, CLOCKS // 4),
        partial(cocotb, "panel_of_one_lane", 2, CLOCKS // 4),
        rounds=3,
    )
    report(
        "LedSinkPanel: six lanes and rows against one lane", six.seconds, one.seconds, "s", most=2
    )

    for name, run, clocks in (
        ("model", partial(verilog, 1), CLOCKS),
        ("bulk frames", partial(cocotb, "bulk_frames", 1), CLOCKS),
        ("LedSinkDevice", partial(cocotb, "python_device", 1), CLOCKS // 8),
        ("LedSinkPanel", partial(cocotb, "panel_of_six_lanes", 2), CLOCKS // 8),
    ):
        ten_short = partial(mean_of_ten, partial(run, clocks))
        long, short = best_of(partial(run, 10 * clocks), ten_short, rounds=2)
        report(f"{name}, ten times as long: time", long.seconds, short.seconds, "s", most=12)
        report(
            f"{name}, ten times as long: memory", long.megabytes, short.megabytes, "MB", most=1.1
        )


if __name__ == "__main__":
    sys.exit(not run_cocotb(*sys.argv[1:]))
