"""Functional coverage: which bins a part has, and which of them a run hits."""

from collections import deque
from itertools import product

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink.analog.board import FAULTS
from ledsink.events import Pins
from ledsink.rules.checks import checks_of
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event
from ledsink.rules.table import RULES
from ledsink_benches.scoreboard import Scoreboard
from ledsink_benches.setting import Setting

# A bin is "group: value, value".
KEY_BINS, FAULT_BINS, RULE_BINS, PATH_BINS, SECOND_LATCH_BINS = GROUPS = (
    "mode x key x window length",
    "fault x channel",
    "rule x side of its limit",
    "path x direction",
    "LE x OE x edge, at a second latch",
)
WINDOW_LENGTHS = (0, 2, 3, 4)  # edges, where 0 is no window and 4 stands for more too
MOVES = ("00", "01", "10", "11")  # a pin's level before an instant, and after it
_KEYS = {
    tuple((str(oe), str(le)) for oe, le in key): name
    for name, key in (("entry", ENTRY_KEY), ("exit", EXIT_KEY))
}


def bin_of(group: str, *values: object) -> str:
    return f"{group}: {', '.join(map(str, values))}"


def bins_of(setting: Setting, with_unknowns: bool) -> set[str]:
    part = setting.part
    bins = {bin_of(PATH_BINS, path) for path in part.delay_paths}
    checks = sorted(checks_of(setting.timing, setting.chips), key=lambda check: check.limit.ps)
    limits = {check.rule: check.limit.ps for check in checks if RULES[check.rule].has_margin}
    for rule in setting.rules:
        if rule in limits:
            bins.add(bin_of(RULE_BINS, rule, "at"))
            if limits[rule]:
                bins.add(bin_of(RULE_BINS, rule, "1 ps inside"))
        elif with_unknowns or not rule.startswith("unknown"):
            bins.add(bin_of(RULE_BINS, rule, "broken"))
    if part.features.second_latch:
        bins |= {bin_of(SECOND_LATCH_BINS, *values) for values in product(MOVES, MOVES, (0, 1))}
    if part.detection:
        modes = product(("normal", "detection"), _KEYS.values(), WINDOW_LENGTHS)
        bins |= {bin_of(KEY_BINS, *values) for values in modes}
        if part.electrical.detection and part.electrical.current:
            bins |= {
                bin_of(FAULT_BINS, *values) for values in product(FAULTS, range(part.channels))
            }
    return bins


class CoveringScoreboard(Scoreboard):
    """Notes the bins of keys and rules from what happens at the pins."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, self._note_measure)
        self.hits: set[str] = set()
        self._samples: deque[tuple[str, str]] = deque(maxlen=5)
        self._low_run = self._window = 0

    async def flush(self) -> None:
        await super().flush()
        broken = {finding.rule for finding in self._reported}
        self.hits.update(bin_of(RULE_BINS, rule, "broken") for rule in broken)

    def _note_measure(self, measure: Finding) -> int:
        if side := {0: "at", 1: "1 ps inside"}.get(measure.limit - measure.measured):
            self.hits.add(bin_of(RULE_BINS, measure.rule, side))
        # Legal traffic is mostly at its limits, and once is enough to hear of that.
        return measure.limit + int(bin_of(RULE_BINS, measure.rule, "at") not in self.hits)

    def _step(self, now: int, pins: Pins) -> list[Event]:
        if pins.brownout:
            self._samples.clear()
            self._low_run = self._window = 0
        elif self._pins and self._pins.clk == "0" and pins.clk == "1":
            self._note_edge(self._pins)
        return super()._step(now, pins)

    def _note_edge(self, sampled: Pins) -> None:
        self._samples.append((sampled.oe_n, sampled.le))
        self._low_run = self._low_run + 1 if sampled.oe_n == "0" else 0
        if self._low_run > 1:
            self._window = min(self._low_run, WINDOW_LENGTHS[-1])
        if key := _KEYS.get(tuple(self._samples)):
            mode = "detection" if self._model.detecting else "normal"
            self.hits.add(bin_of(KEY_BINS, mode, key, self._window))
            self._window = 0
