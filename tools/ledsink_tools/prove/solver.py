"""Asks ABC whether literals can ever be 1, several at a time."""

import os
import re
import signal
import subprocess
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ledsink_tools.prove.aig import FALSE, Aig, Trace
from ledsink_tools.prove.yosys import abc_program
from ledsink_tools.sim.pool import cores


class _Engine(NamedTuple):
    script: str
    has_traces: bool = True


# No one engine suits all: BDDs count quickly but choke on data, and PDR is the other way round.
# `addflop` lets them take a circuit that `scorr` has left with no register.
_PDR = "dc2; addflop; pdr -q -F 1000000 -T {seconds}"
_BDD = "dc2; addflop; reach -B 2000000 -F 10000000 -T {seconds}"
_NEEDED_REGISTERS = "dc2; addflop; &get; &gla -F 200 -T {seconds}; &gla_derive; &put"
_ENGINES = (
    _Engine(f"scorr -F 2; {_PDR} -t"),
    _Engine(f"scorr -F 2; {_NEEDED_REGISTERS}; {_BDD}", has_traces=False),
    _Engine(f"scorr -F 6; {_PDR}"),
    _Engine(f"scorr; {_BDD}"),
    _Engine("scleanup; dc2; addflop; bmc3 -F 20000 -T {seconds}"),
)
_PROVED = re.compile(r"(?m)^Status = 1\b")
# Most answers come at once. An engine that is slower gets company, so that none blocks the rest.
_PATIENCE_SECONDS, _POLL_SECONDS = 0.25, 0.005


class _Attempt(NamedTuple):
    name: str
    circuit: Path
    engine: int

    @property
    def output(self) -> Path:
        return self.circuit.with_name(f"{self.circuit.stem}_{self.engine}")


def answers(
    aig: Aig, targets: Mapping[str, int], folder: Path, deadline: float
) -> Generator[tuple[str, Trace | None], None, None]:
    """For each target that is settled in time, a trace that makes it 1, or None if none can."""
    inputs, waiting = {}, []
    for number, (name, target) in enumerate(targets.items()):
        if target == FALSE:
            yield name, None
            continue
        data, inputs[name] = aig.as_aiger(target)
        (file := folder / f"ledsink_target{number}.aig").write_bytes(data)
        waiting += [_Attempt(name, file, engine) for engine in range(len(_ENGINES))]
    waiting.sort(key=lambda attempt: attempt.engine)

    running: dict[_Attempt, subprocess.Popen[bytes]] = {}
    latest_start = 0.0
    try:
        while (waiting or running) and (now := time.monotonic()) < deadline:
            if waiting and (len(running) < cores() or now > latest_start + _PATIENCE_SECONDS):
                attempt, latest_start = waiting.pop(0), now
                running[attempt] = _start(attempt, deadline - now)
            time.sleep(_POLL_SECONDS)
            ended = next((each for each in running if running[each].poll() is not None), None)
            if not ended or running.pop(ended).returncode:
                continue
            trace = None
            if not _PROVED.search(ended.output.with_suffix(".log").read_text()):
                has_traces, file = (
                    _ENGINES[ended.engine].has_traces,
                    ended.output.with_suffix(".cex"),
                )
                if not (has_traces and (trace := _trace(file, inputs[ended.name]))):
                    continue
            waiting = [each for each in waiting if each.name != ended.name]
            for rival in [each for each in running if each.name == ended.name]:
                _stop(running.pop(rival))
            yield ended.name, trace
    finally:
        for child in running.values():
            _stop(child)


def _start(attempt: _Attempt, seconds: float) -> "subprocess.Popen[bytes]":
    # Its own limit ends it even if this process is killed.
    engine = _ENGINES[attempt.engine].script.format(seconds=int(seconds) + 2)
    read, write = f"read_aiger {attempt.circuit.name}", f"write_cex -a {attempt.output.name}.cex"
    with attempt.output.with_suffix(".log").open("wb") as log:
        return subprocess.Popen(
            [abc_program(), "-s", "-c", f"{read}; {engine}; print_status; {write}"],
            cwd=attempt.circuit.parent,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def _stop(child: "subprocess.Popen[bytes]") -> None:
    if child.poll() is None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()


def _trace(file: Path, inputs: list[int]) -> Trace:
    """The file has a line for the latches, and then one for the inputs of each step."""
    lines = file.read_text().partition("#")[0].splitlines()[1:] if file.exists() else []
    return [
        {node for node, level in zip(inputs, line, strict=True) if level == "1"} for line in lines
    ]
