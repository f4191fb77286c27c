"""The summary that ends every run."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from ledsink.quantities import hertz, moment
from ledsink.rules.findings import Finding, nanoseconds

LitPs = list[list[list[int]]]  # by row, lane and channel
_LENGTHS_SHOWN = 12


@dataclass
class Counts:
    frames: int = 0
    partly_unknown_frames: int = 0  # wholly unknown ones included
    unknown_frames: int = 0
    configurations: int = 0
    wrong_lengths: Counter[int] = field(default_factory=Counter)
    entry_keys: int = 0
    opened_windows: int = 0
    windows: int = 0  # that have ended


@dataclass(frozen=True)
class PanelSummary:
    """Times are at the pins, without the chips' delays. None: it never happened.

    Attributes:
        row_to_light_ps: The least time from a row change to light.
        le_to_light_ps: The least time from LE falling to light; 0 if LE was high while lit.
        row_lit_ps: For each row, the time with at least one of its LEDs lit.
        oe_pulses_ps: How many low pulses OE had of each length.
        refresh_hz: How often the whole picture comes round; or the scan, if the data change.
    """

    row_to_light_ps: int | None
    le_to_light_ps: int | None
    row_lit_ps: list[int]
    oe_pulses_ps: dict[int, int]
    refresh_hz: float | None

    def lines(self) -> list[str]:
        lines = []
        for cause, ps in (("a row change", self.row_to_light_ps), ("LE", self.le_to_light_ps)):
            if ps is not None:
                lines.append(f"least time from {cause} to light: {moment(ps)}")
        if len(self.row_lit_ps) > 1:
            lines.append(f"lit time by row: {', '.join(map(_rounded, self.row_lit_ps))}")
        if lengths := [f"{moment(ps)} x {count}" for ps, count in self.oe_pulses_ps.items()]:
            if len(lengths) > _LENGTHS_SHOWN:
                left_out = len(lengths) - _LENGTHS_SHOWN
                lengths[_LENGTHS_SHOWN - 1 : -1] = [f"{left_out} more lengths"]
            lines.append(f"OE pulses: {', '.join(lengths)}")
        if self.refresh_hz:
            lines.append(f"refresh rate: {hertz(self.refresh_hz)}")
        return lines


@dataclass(frozen=True)
class Summary:
    """A run so far. `str` gives the lines that a test logs at its end.

    Attributes:
        frames: How often LE fell and wrote the outputs.
        lit_ps: The time with at least one channel lit, without the chips' delays.
        length_ps: The time that the run has lasted.
        worst: By rule id, the interval with the least margin, as `measured` and `limit` in ps.
        not_exercised: The rules that had nothing to judge.
        hints: Likely mistakes that break no rule.
        caveats: What the datasheet leaves open, such as a worst case that is not known.
        panel: More figures, if there are several lanes or any row lines.
        not_judged: Why each rule in `not_exercised` was not judged, and the waived ones too.
        notes: Edges that no frame accounts for, and frames with unknown bits.
    """

    frames: int
    lit_ps: int
    length_ps: int
    worst: dict[str, Finding]
    not_exercised: list[str]
    hints: list[str]
    caveats: list[str]
    panel: PanelSummary | None
    not_judged: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def lit_share(self) -> float:
        """From 0 to 1."""
        return self.lit_ps / self.length_ps if self.length_ps else 0.0

    @property
    def margins_ps(self) -> dict[str, int]:
        """By rule id; negative where the rule was broken."""
        return {rule: worst.measured - worst.limit for rule, worst in self.worst.items()}

    def headline(self) -> str:
        whole, tenths = divmod(1000 * self.lit_ps // max(1, self.length_ps), 10)
        frames = "1 frame" if self.frames == 1 else f"{self.frames} frames"
        return f"{frames}, lit {whole}.{tenths} % of the time"

    def lines(self, name: str) -> list[str]:
        """The summary's lines as the Verilog model prints them, followed by the hints."""
        lines = [f"summary of {name}: {self.headline()}"]
        for rule, margin_ps in self.margins_ps.items():
            sign, worst = "+" if margin_ps >= 0 else "", self.worst[rule]
            lines.append(
                f"margin: {rule} {sign}{nanoseconds(margin_ps)} "
                f"(worst {nanoseconds(worst.measured)}, limit {nanoseconds(worst.limit)})"
            )
        if self.not_exercised:
            lines.append(f"not exercised: {', '.join(self.not_exercised)}")
        if self.panel:
            lines += [f"panel: {line}" for line in self.panel.lines()]
        lines += [f"hint: {hint}" for hint in self.hints]
        return [f"ledsink: {line}" for line in lines]

    def text(self, name: str) -> str:
        more = [*reason_lines(self.not_judged), *(f"note: {n}" for n in self.notes + self.caveats)]
        return "\n".join([*self.lines(name), *(f"ledsink: {line}" for line in more)])

    def __str__(self) -> str:
        return self.text("the run")


def reason_lines(not_judged: Mapping[str, str]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for rule, why in not_judged.items():
        by_reason.setdefault(why, []).append(rule)
    return [f"not judged: {', '.join(rules)} ({why})" for why, rules in by_reason.items()]


def _rounded(ps: int) -> str:
    return moment(round(float(f"{ps:.3g}")))
