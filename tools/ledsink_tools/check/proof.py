"""What `ledsink run --prove` found, as the report shows it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ledsink.report.report import Verdict

Status = Literal["proved", "reached", "fails", "undecided"]


class Outcome(NamedTuple):
    status: Status
    reason: str = ""


@dataclass
class Proof:
    rules: dict[str, Outcome]
    goals: dict[str, Outcome]  # what the design must be able to do, or any rule would hold
    assumptions: list[str]
    not_covered: dict[str, str]  # each with the reason
    cannot_fail: list[str]  # at this clock

    @property
    def outcomes(self) -> dict[str, Outcome]:
        return self.rules | self.goals

    def having(self, status: Status) -> list[str]:
        return [name for name, outcome in self.outcomes.items() if outcome.status == status]

    def verdict(self, simulated: Verdict, strict: bool) -> Verdict:
        """A warning that fails is a failure too, for a proof was asked of every rule."""
        if self.having("fails") or simulated == "fail":
            return "fail"
        if self.having("undecided"):
            return "fail" if strict else "undecided"
        return simulated
