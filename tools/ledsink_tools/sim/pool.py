"""Runs jobs side by side, each in a process that can be killed when it hangs."""

import contextlib
import multiprocessing
import os
import signal
import time
from collections.abc import Iterator, Sequence
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import NamedTuple

from ledsink_tools.sim.outcome import Outcome, judge
from ledsink_tools.sim.plan import Job
from ledsink_tools.sim.simulator import simulate
from ledsink_tools.sim.tools import SIMULATORS


class _Running(NamedTuple):
    job: Job
    folder: Path
    process: BaseProcess
    started: float
    allowed: float


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    jobs: Sequence[Job], root: Path, simulator: str, timeout: float | None
) -> Iterator[Outcome]:
    """Yields each outcome as its job ends."""
    fork = multiprocessing.get_context("fork")  # a fresh interpreter would import cocotb again
    # The longest go first, so that no core waits long for the last.
    waiting = sorted(jobs, key=lambda job: -len(job.benches))[::-1]
    running: list[_Running] = []
    try:
        while waiting or running:
            while waiting and len(running) < cores():
                job = waiting.pop()
                folder = root / job.name
                folder.mkdir(parents=True)
                process = fork.Process(target=simulate, args=(job, folder, simulator))
                process.start()
                allowed = timeout or _usual_timeout(job, simulator)
                running.append(_Running(job, folder, process, time.monotonic(), allowed))
            ending = wait([run.process.sentinel for run in running], timeout=0.2)
            for run in running[:]:
                if run.process.sentinel in ending:
                    run.process.join()
                seconds = time.monotonic() - run.started
                hung = run.process.is_alive()
                if not hung or seconds > run.allowed:
                    _stop(run.process)
                    running.remove(run)
                    yield judge(
                        run.job,
                        simulator,
                        run.folder,
                        seconds,
                        None if hung else run.process.exitcode,
                    )
    finally:
        for run in running:
            _stop(run.process)


def _usual_timeout(job: Job, simulator: str) -> float:
    return 60 + 20 * job.setting.chips * job.setting.effort + SIMULATORS[simulator].build_seconds


def _stop(process: BaseProcess) -> None:
    if process.is_alive() and process.pid:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
    process.join()
