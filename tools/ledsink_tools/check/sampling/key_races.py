"""Keys and windows under every order of the changes that share a sample with an edge.

The model takes the edge first. Here the mode logic and its rules are run on all orders at once, as
a set of the states that they can lead to. There are few states, so each step is cached.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ledsink.chip.detector import ModeState, detector_of
from ledsink.events import EdgeEffect, KeyEffect
from ledsink.report.report import Report
from ledsink.rules.detection import DetectionRules
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Reporter
from ledsink.rules.table import RULES
from ledsink_tools.check.sampling.edges import EDGE_LEVELS, Edges
from ledsink_tools.check.wiring.columns import Columns

# The possible answers to whether OE had been low for the detection time: no, either, or yes.
_LONG_ENOUGH = ((False,), (False, True), (True,))
_SAMPLE_SHAPE = (*[len(EDGE_LEVELS)] * 4, len(_LONG_ENOUGH))  # OE and LE, before and after
(_WAIT,) = RULES["detect-time"].intervals
_END_OF_RUN = -1  # in place of a sample


class _State(NamedTuple):
    mode: ModeState
    long_enough: bool = False  # at the latest load
    failed: bool = False  # every order that leads here has an error


class _Step(NamedTuple):
    states: frozenset[_State]
    possible: frozenset[str]  # rules that some order breaks at this edge
    registers_differ: bool
    switches_differ: bool
    all_failed: bool
    none_failed: bool


class KeyRaces:
    """Says which of the rules on keys and windows may be broken, and when one surely is."""

    def __init__(self, report: Report, columns: Columns) -> None:
        self._timing, self._columns, self._waived = report.timing, columns, report.waived
        self._sampling = report.sampling
        self.possible: list[tuple[int, str]] = []  # time and rule; some order passes
        self.failing_spans: list[tuple[int, int]] = []  # in each, every order has an error
        self.registers_differ_ps: list[int] = []  # edges that shift in one order but not another
        self.switches_differ_ps: set[int] = set()  # edges after which only some orders ignore LE
        self._key_rule = "key-setup" if report.timing.part.special_mode else "key-timing"
        self._pending: list[tuple[int, str]] = []
        self._reporter = Reporter(None)
        self._rules = DetectionRules(report.timing, self._reporter)
        self._steps: dict[tuple[frozenset[_State], int], _Step] = {}
        self._states = frozenset([_State(ModeState())])

    def take(self, edges: Edges) -> None:
        of, limit_ps = self._columns.of, self._timing.limits["detect-time"].ps
        doubt_ps = self._sampling.doubt_of(_WAIT, edges.times, edges.oe_low_ps)
        spare_ps = edges.oe_low_ps - limit_ps
        pins = [of(levels, pin) for pin in ("oe_n", "le") for levels in (edges.before, edges.after)]
        waited = np.add(spare_ps > -doubt_ps, spare_ps >= doubt_ps, dtype=int)
        samples = np.ravel_multi_index((*pins, waited), _SAMPLE_SHAPE)
        starts = np.flatnonzero(np.diff(samples, prepend=-1)).tolist()
        times = edges.times.tolist()
        for start, end in pairwise([*starts, len(times)]):
            sample = int(samples[start])
            for edge in range(start, end):
                step = self._steps.get((self._states, sample)) or self._new_step(sample)
                before, self._states = self._states, step.states
                if step.possible or step.registers_differ or step.switches_differ or self._pending:
                    self._record(times[edge], step)
                elif before == step.states:
                    break  # so the rest of these like samples change nothing

    def end(self, time_ps: int, oe_is_low: bool) -> None:
        """Settle what is pending, at the end of the recording or at a gap in it."""
        if not oe_is_low:
            self._record(time_ps, self._new_step(_END_OF_RUN))
        if len({state.mode.detecting for state in self._states}) > 1:
            self._pending.append((time_ps, "detect-open"))
        self.possible += self._pending
        self._pending = []
        self._states = frozenset([_State(ModeState())])

    def _record(self, time_ps: int, step: _Step) -> None:
        self._pending += [(time_ps, rule) for rule in sorted(step.possible)]
        if step.registers_differ:
            self.registers_differ_ps.append(time_ps)
        if step.switches_differ:
            self.switches_differ_ps.add(time_ps)
        if step.all_failed:
            self.failing_spans.append((self._pending[0][0], time_ps))
            self._pending = []
        elif step.none_failed:
            self.possible += self._pending
            self._pending = []

    def _new_step(self, sample: int) -> _Step:
        failed: dict[_State, bool] = {}
        registers, possible, warnings = set(), set(), []
        for state in self._states:
            for effect, after in self._outcomes(state, sample):
                findings = self._findings(effect, after.long_enough)
                errors = {f.rule for f in findings if f.severity == "error"}
                failed[after] = failed.get(after, True) and (state.failed or bool(errors))
                registers.add(effect.register)
                possible |= errors
                warnings.append({f.rule for f in findings} - errors)
                # A key that forms in only some orders has a change close to one of its edges.
                if effect.key in (KeyEffect.ENTERED, KeyEffect.LEFT):
                    warnings[-1].add(self._key_rule)
        possible |= set.union(*warnings) - set.intersection(*warnings)
        all_failed = all(failed.values())
        states = frozenset(s._replace(failed=f and not all_failed) for s, f in failed.items())
        step = _Step(
            states,
            frozenset(possible),
            registers_differ=len(registers) > 1,
            switches_differ=len({state.mode.switch is None for state in states}) > 1,
            all_failed=all_failed,
            none_failed=not any(failed.values()),
        )
        self._steps[self._states, sample] = step
        return step

    def _outcomes(self, state: _State, sample: int) -> list[tuple[EdgeEffect, _State]]:
        detection = self._timing.part.detection
        assert detection
        if sample == _END_OF_RUN:
            detector = detector_of(self._timing.part, state.mode)
            return [(detector.end_window(), _State(detector.state, state.long_enough))]
        oe_before, oe_after, le_before, le_after, waited = np.unravel_index(sample, _SAMPLE_SHAPE)
        outcomes = []
        for oe_n, le in product({oe_before, oe_after}, {le_before, le_after}):
            detector = detector_of(self._timing.part, state.mode)
            effect = detector.edge(EDGE_LEVELS[oe_n], EDGE_LEVELS[le])
            # No rule tells higher counts apart, and without a cap the states would never repeat.
            mode = detector.state
            mode = mode._replace(
                low_edges=min(mode.low_edges, detection.min_edges), windows=min(mode.windows, 2)
            )
            in_window = effect.register == "load" or effect.opens_window
            answers = _LONG_ENOUGH[waited] if in_window else (state.long_enough,)
            outcomes += [(effect, _State(mode, long_enough)) for long_enough in answers]
        return outcomes

    def _findings(self, effect: EdgeEffect, long_enough: bool) -> list[Finding]:
        self._reporter.events = []
        waited_ps = self._timing.limits["detect-time"].ps if long_enough else 0
        self._rules.edge(0, effect, waited_ps)
        return [
            e for e in self._reporter.events if type(e) is Finding and e.rule not in self._waived
        ]
