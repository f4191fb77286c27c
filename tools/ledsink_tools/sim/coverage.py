"""Adds up the coverage of a full run, for each part by itself."""

from collections.abc import Sequence

from ledsink_benches.coverage import GROUPS, bins_of
from ledsink_benches.setting import BIN_KEY
from ledsink_tools.output import Table
from ledsink_tools.sim.outcome import Outcome


class Coverage:
    def __init__(self, outcomes: Sequence[Outcome], with_unknowns: bool) -> None:
        self._bins: dict[str, set[str]] = {}
        hits: dict[str, set[str]] = {}
        for outcome in outcomes:
            setting = outcome.job.setting
            self._bins.setdefault(setting.part.id, set()).update(bins_of(setting, with_unknowns))
            found = (key.removeprefix(BIN_KEY) for key in outcome.measured)
            hits.setdefault(setting.part.id, set()).update(found)
        self.empty = {part: sorted(bins - hits[part]) for part, bins in self._bins.items()}

    def problems(self) -> dict[str, str]:
        """By part; an empty text where every bin was hit."""
        return {
            part: f"{len(empty)} empty coverage bins: {'; '.join(empty[:5])}" if empty else ""
            for part, empty in self.empty.items()
        }

    def table(self, parts: Sequence[str]) -> Table:
        def cell(part: str, group: str) -> str:
            bins, empty = (
                sum(b.startswith(group) for b in c[part]) for c in (self._bins, self.empty)
            )
            return f"{bins - empty}/{bins}" if bins else "-"

        # With many parts, a row for each fits the screen.
        if len(parts) > len(GROUPS):
            headings = ["bins hit", *(group.replace(" x ", " x\n") for group in GROUPS)]
            rows = [[part, *(cell(part, group) for group in GROUPS)] for part in parts]
        else:
            headings = ["bins hit", *parts]
            rows = [[group, *(cell(part, group) for part in parts)] for group in GROUPS]
        notes = [
            f"FAILED {part}: {problem}" for part, problem in self.problems().items() if problem
        ]
        return Table("Coverage", headings, rows, notes)
