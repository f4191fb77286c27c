"""Runs of the real RTL, judged by the reference model. Only these show what can happen."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby, islice

from ledsink.errors import LedSinkError
from ledsink.report.run import Run
from ledsink.rules.checks import possible_rules
from ledsink.rules.table import RULES
from ledsink_tools.check.result import Result, Traffic
from ledsink_tools.prove.model import Example
from ledsink_tools.run.design import Program
from ledsink_tools.run.hookup import Hookup
from ledsink_tools.run.stimulus import Step, idle_word, reset_cycles, steps_of
from ledsink_tools.run.trial import Trial

FRAME, LIGHT = "a frame", "a lit LED"
_TAIL_CYCLES, _LONG_TAIL_CYCLES = 4, 20_000
_END_RULES = [name for name, rule in RULES.items() if rule.occasion == "end"]


def shows(result: Result, name: str) -> bool:
    """Whether the run reached this goal, or broke this rule."""
    if name in (FRAME, LIGHT):
        return bool(result.summary.frames if name == FRAME else result.summary.lit_ps)
    return any(record.broken for record in result.report.records if record.rule == name)


class Evidence:
    def __init__(self, trial: Trial, program: Program, deadline: float) -> None:
        self._trial, self._program, self._deadline = trial, program, deadline
        # A replay is too short to show a picture.
        self._replaying = replace(trial, options=replace(trial.options, image=None))
        self.runs: list[Result] = []
        self.refusal: LedSinkError | None = None  # of the random run

    def run_showing(self, name: str) -> Result | None:
        return next((run for run in self.runs if shows(run, name)), None)

    def run_at_random(self, seed: int | None, until_ps: int | None, end: float) -> None:
        try:
            must_stop = partial(_must_stop, end, _END_RULES)
            self.runs.append(self._trial.at_random(self._program, seed, until_ps, must_stop))
        except LedSinkError as error:
            if self._trial.options.image:  # which only this run can judge
                raise
            self.refusal = error  # rarer inputs may yet start the design

    def replay(self, name: str, example: Example) -> None:
        """Keeps the run if it shows what the solver said."""
        for program, origin in self._programs(example):
            # The reference model judges no run without an edge, which may come only later.
            for tail in (_TAIL_CYCLES, _LONG_TAIL_CYCLES):
                try:
                    result = self._replayed(program, example.words, tail)
                except LedSinkError:
                    continue
                if shows(result, name):
                    what = f"reach {name}" if name in (FRAME, LIGHT) else f"break {name}"
                    note = f"this run replays inputs that the solver chose to {what}{origin}"
                    result.capture.notes.insert(0, note)
                    self.runs.append(result)
                    return
                break

    def _programs(self, example: Example) -> Iterator[tuple[Program, str]]:
        yield self._program, ""
        hookup = self._trial.hookup
        if self._program.has_unknowns and not hookup.starts_at_zero:
            started = replace(hookup, starts_at_zero=True, start_values=example.start_values)
            values = (
                f"{path}{'' if index is None else f'[{index}]'} = {value:#x}"
                for (path, index), value in example.start_values.items()
            )
            chosen = ", ".join(islice(values, 8)) + ", ..." * (len(example.start_values) > 8)
            origin = ". What has no initial value starts at 0" + (chosen and f", but {chosen}")
            yield self._trial.design.build(started, "icarus"), origin

    def _replayed(self, program: Program, words: list[int], tail: int) -> Result:
        hookup = self._trial.hookup
        until_ps = hookup.clocks[0].edge_ps(2 * (len(words) + tail))
        must_stop = partial(_must_stop, self._deadline, [*_END_RULES, "detect-open"])
        return self._replaying.replayed(
            program, partial(_steps, hookup, words), until_ps, must_stop
        )


def _steps(hookup: Hookup, words: list[int]) -> Iterator[Step]:
    idle, resets, reset_end = idle_word(hookup), len(hookup.resets), reset_cycles(hookup)
    padded = words + words[-1:] * max(_TAIL_CYCLES, reset_end - len(words))
    whole = (
        word << resets | (idle ^ (1 << resets) - 1 if cycle < reset_end else idle)
        for cycle, word in enumerate(padded)
    )
    yield from (Step(len(list(cycles)), word) for word, cycles in groupby(whole))
    yield from islice(steps_of(hookup, seed=1), 1, None)


def _must_stop(end: float, set_aside: list[str], run: Run, traffic: Traffic) -> bool:
    for rule in set_aside:
        if rule not in run.report.waived and rule in possible_rules(
            run.report.timing, run.report.chips
        ):
            run.report.set_aside(rule, "a proof does not depend on where one run ends")
    return time.monotonic() > end
