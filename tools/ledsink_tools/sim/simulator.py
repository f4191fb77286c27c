"""Builds and runs one job through cocotb's runner."""

import logging
import os
import sys
from pathlib import Path

import cocotb
import find_libpython
import msgspec
from cocotb_tools.runner import get_runner

from ledsink.errors import LedSinkError
from ledsink_benches.setting import SETTING_VARIABLE, SIM_LOG, STEPS_FILE, TRACE_FILE
from ledsink_tools.hdl.part_table import verilog_string
from ledsink_tools.sim.harness import TOP, harness_source
from ledsink_tools.sim.plan import Job
from ledsink_tools.sim.tools import SIMULATORS

BUILD_LOG, RESULTS_FILE = "build.log", "cocotb.xml"
MESSAGES_LOGGED = 20  # of each rule; benches break some thousands of times on purpose


def require_tools(simulator: str) -> None:
    if simulator not in SIMULATORS:
        raise LedSinkError(f"unknown simulator {simulator!r}: use {' or '.join(SIMULATORS)}")
    SIMULATORS[simulator].require()
    library = os.environ.get("LIBPYTHON_LOC") or find_libpython.find_libpython()
    if not library or not Path(library).exists():
        python = f"{sys.version_info.major}.{sys.version_info.minor}"
        raise LedSinkError(
            f"libpython is missing: run `sudo apt-get install libpython{python}`, "
            "use a Python built with --enable-shared, or set LIBPYTHON_LOC to the library"
        )
    os.environ["LIBPYTHON_LOC"] = library  # or each job would search for it twice more


def simulate(job: Job, folder: Path, simulator: str) -> None:
    """The body of a child process, which leads its own group so that a hang can be killed whole."""
    os.setsid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    logging.disable()
    # The runner lets the environment overrule its arguments.
    for name in list(os.environ):
        if name.startswith(("COCOTB_", "PYTEST_")) or name in ("WAVES", "GUI"):
            del os.environ[name]
    setting = job.setting
    os.environ[SETTING_VARIABLE] = msgspec.json.encode(setting).decode()
    # Rewriting costs time, and the benches word their own messages.
    os.environ["COCOTB_REWRITE_ASSERTION_FILES"] = ""
    sys.path.insert(0, str(Path(__file__).with_name("quick_start")))  # the runner passes this on
    os.environ["LEDSINK_COCOTB"] = cocotb.__version__

    if setting.fail_fast:
        os.environ["COCOTB_MAX_FAILURES"] = "1"

    verilog = folder / "harness.v"
    verilog.write_text(job.verilog or harness_source(setting.part), encoding="utf-8")
    try:
        with SIMULATORS[simulator].build_folder(folder) as build_folder:
            _build_and_run(job, verilog, build_folder, simulator)
    except (RuntimeError, OSError):
        sys.exit(1)  # the logs say why
    finally:
        for scratch in (STEPS_FILE, TRACE_FILE):
            (folder / scratch).unlink(missing_ok=True)


def _build_and_run(job: Job, verilog: Path, build_folder: Path, simulator: str) -> None:
    setting, folder, benches = job.setting, verilog.parent, job.runnable(simulator)
    runner, tool = get_runner(simulator), SIMULATORS[simulator]
    runner.build(
        sources=[verilog],
        hdl_toplevel=TOP,
        parameters={
            "PART": verilog_string(setting.part.id),
            "CHIPS": setting.chips,
            "VDD_MV": setting.timing.vdd_mv,
            "CLK_HZ": setting.clk_hz,
            "SKEW_PS": setting.skew_ps,
            "ALLOWED_PS": setting.allowed_skew_ps,
            "LANES": setting.lanes,
            "ROW_LINES": setting.row_lines,
            "MONITOR_HZ": setting.monitor_hz,
            "MESSAGES": 0 if setting.waves else MESSAGES_LOGGED,
            "CORNER": verilog_string(setting.corner),
            **job.parameters,
        },
        build_dir=build_folder,
        build_args=list(tool.build_args),
        always=True,
        waves=setting.waves,
        log_file=folder / BUILD_LOG,
    )
    runner.test(
        test_module=list(dict.fromkeys(entry.module for entry in benches)),
        hdl_toplevel=TOP,
        test_filter=rf"\.({'|'.join(entry.name for entry in benches)})$",
        test_args=tool.run_args,
        test_dir=folder,
        seed=setting.seed,
        waves=setting.waves,
        results_xml=str(folder / RESULTS_FILE),
        log_file=folder / SIM_LOG,
    )
