"""The verdict on a job. A bench passes only if the results file says that it ran and passed."""

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree import ElementTree

import msgspec

from ledsink_benches.registry import Bench
from ledsink_benches.setting import FAILURE_KEY, MEASUREMENTS_FILE, SIM_LOG, Measurement
from ledsink_tools.sim.plan import Job
from ledsink_tools.sim.simulator import BUILD_LOG, RESULTS_FILE
from ledsink_tools.sim.tools import SIMULATORS


class Result(NamedTuple):
    bench: Bench
    # An error is a crash, a hang or a failed build.
    status: Literal["passed", "failure", "error", "skipped"]
    message: str = ""
    seconds: float = 0.0


@dataclass(frozen=True)
class Outcome:
    job: Job
    folder: Path
    waves: Path
    seconds: float
    results: list[Result]
    measured: dict[str, float | str]

    @property
    def failed(self) -> list[Result]:
        return [result for result in self.results if result.status in ("failure", "error")]


def judge(job: Job, simulator: str, folder: Path, seconds: float, exit_code: int | None) -> Outcome:
    """`exit_code` is None for a job that was killed as hung."""
    cases = {}
    with contextlib.suppress(OSError, ElementTree.ParseError):
        tree = ElementTree.parse(folder / RESULTS_FILE)
        cases = {case.get("name"): case for case in tree.iter("testcase")}

    if exit_code is None:
        trouble = f"the simulator hung: killed after {seconds:.0f} s{_last_test(folder)}"
    elif not (folder / SIM_LOG).exists():
        lines = _lines(folder / BUILD_LOG)
        complaint = next(
            (line for line in lines if re.search("(?i)error|%warning", line)), lines[0]
        )
        trouble = f"the Verilog did not compile: {complaint}"
    elif exit_code:
        fatal = [line for line in _lines(folder / SIM_LOG) if "FATAL" in line]
        trouble = f"the simulator crashed{_last_test(folder)}"
        if fatal:
            trouble += f": {fatal[0]}"
    else:
        trouble = ""
    results, runnable = [], job.runnable(simulator)
    for entry in job.benches:
        if entry not in runnable:
            results.append(Result(entry, "skipped", f"needs X or Z, which {simulator} lacks"))
        elif trouble:
            results.append(Result(entry, "error", trouble))
        else:
            results.append(_result(entry, cases.get(entry.name)))
    waves = folder / SIMULATORS[simulator].waves_file
    return Outcome(job, folder, waves, seconds, results, _measurements(folder))


def _result(bench: Bench, case: ElementTree.Element | None) -> Result:
    if case is None or case.find("skipped") is not None:
        return Result(bench, "error", "the simulator ended without running this bench")
    seconds = float(case.get("time", 0))
    for problem in (*case.iter("failure"), *case.iter("error")):
        message = problem.get("error_msg") or problem.get("message") or "failed"
        return Result(bench, "failure", message, seconds)
    return Result(bench, "passed", "", seconds)


def _lines(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
    return text.splitlines() or [f"nothing in {path.name}"]


def _last_test(folder: Path) -> str:
    started = re.findall(r"running\S* \S+\.(\w+) \(", "\n".join(_lines(folder / SIM_LOG)))
    return f" in {started[-1]}" if started else ""


def _measurements(folder: Path) -> dict[str, float | str]:
    with contextlib.suppress(OSError, msgspec.DecodeError):
        lines = (folder / MEASUREMENTS_FILE).read_bytes()
        found = msgspec.json.Decoder(Measurement).decode_lines(lines)
        first_failure = [m for m in found if m.key == FAILURE_KEY][:1]
        return {m.key: m.value for m in found + first_failure}
    return {}
