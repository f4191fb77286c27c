"""The rules on SDI, for each lane, and on a panel's row lines."""

from ledsink.parts.timing import NO_LIMIT, Limit, Timing
from ledsink.rules.findings import LANE, WHILE_LIT
from ledsink.rules.reporter import Reporter


class Lines:
    """Several pins, as a string of levels. A pin's first known level is no change."""

    __slots__ = ("_never_known",)

    def __init__(self, first_levels: str) -> None:
        self._never_known = {i for i, level in enumerate(first_levels) if level == "x"}

    def before(self, old: str, new: str) -> str:
        """`old`, but with the new level of each pin that is known for the first time."""
        if not self._never_known:
            return old
        first = {i for i in self._never_known if new[i] != "x"}
        self._never_known -= first
        return "".join(new[i] if i in first else level for i, level in enumerate(old))


class SdiRules:
    """All lanes are measured together, and told apart only when a limit is broken."""

    __slots__ = (
        "_changed_ps",
        "_hold",
        "_is_hold_short",
        "_is_setup_short",
        "_lines",
        "_recent",
        "_reporter",
        "_setup",
    )

    def __init__(self, timing: Timing, reporter: Reporter) -> None:
        self._reporter = reporter
        setup, hold = timing.limits.get("sdi-setup"), timing.limits.get("sdi-hold")
        self._setup, self._hold = setup or NO_LIMIT, hold or NO_LIMIT
        self._is_setup_short = reporter.interval_check("sdi-setup", setup, reports=False)
        self._is_hold_short = reporter.interval_check("sdi-hold", hold, reports=False)
        self.restart("x")

    def restart(self, sdi: str) -> None:
        self._lines = Lines(sdi)
        self._changed_ps: int | None = None
        self._recent: list[tuple[int, str, str]] = []  # the changes that a setup time can reach

    def edge(self, time_ps: int) -> None:
        if self._is_setup_short(time_ps, self._changed_ps):
            latest = {lane: at for at, old, new in self._recent for lane in _moved(old, new)}
            for lane, changed_ps in sorted(latest.items()):
                if time_ps - changed_ps < self._setup.ps:
                    self._report(time_ps, "sdi-setup", time_ps - changed_ps, self._setup, lane)

    def changed(self, time_ps: int, old: str, new: str, edge_ps: int | None) -> None:
        if (old := self._lines.before(old, new)) == new:
            return
        change, horizon_ps = (time_ps, old, new), time_ps - self._setup.ps
        if self._changed_ps is None or self._changed_ps <= horizon_ps:
            self._recent = [change]
        else:
            self._recent = [*(c for c in self._recent if c[0] > horizon_ps), change]
        self._changed_ps = time_ps
        if self._is_hold_short(time_ps, edge_ps) and edge_ps is not None:
            for lane in _moved(old, new):
                self._report(time_ps, "sdi-hold", time_ps - edge_ps, self._hold, lane)

    def _report(self, time_ps: int, rule: str, interval_ps: int, limit: Limit, lane: int) -> None:
        has_lanes = len(self._recent[-1][2]) > 1
        detail = f"{LANE}{lane}" if has_lanes else ""
        self._reporter.report(time_ps, rule, interval_ps, limit.ps, limit.symbol, detail)


class RowRules:
    def __init__(self, timing: Timing, reporter: Reporter) -> None:
        limit = timing.limits.get("row-blanking")
        self._check = reporter.interval_check("row-blanking", limit)
        self._check_while_lit = reporter.interval_check("row-blanking", limit, WHILE_LIT)
        self.restart("")

    def restart(self, rows: str) -> None:
        self._lines = Lines(rows)
        self._rows = rows
        self._is_lit = False
        self._dark_since_ps: int | None = None

    def resume(self, rows: str, is_lit: bool, lit_until_ps: int | None) -> None:
        """After instants that were skipped."""
        self._rows, self._is_lit = rows, is_lit
        if lit_until_ps is not None:
            self._dark_since_ps = lit_until_ps

    def display(self, time_ps: int, rows: str, is_lit: bool) -> None:
        was_lit, self._is_lit = self._is_lit, is_lit
        if was_lit:
            self._dark_since_ps = time_ps
        if rows != self._rows and self._lines.before(self._rows, rows) != rows:
            check = self._check_while_lit if was_lit and is_lit else self._check
            check(time_ps, self._dark_since_ps)
        self._rows = rows


def _moved(old: str, new: str) -> list[int]:
    return [lane for lane, (a, b) in enumerate(zip(old, new, strict=True)) if a != b]
