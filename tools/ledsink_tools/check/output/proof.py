"""The table of a proof."""

from collections.abc import Iterator, Mapping

from ledsink.quantities import counted
from ledsink.text import printable
from ledsink_tools.check.proof import Proof
from ledsink_tools.output import Table


def proof_table(proof: Proof) -> Table:
    names = {status: proof.having(status) for status in ("proved", "reached", "fails", "undecided")}
    rows = [[status, ", ".join(each)] for status, each in names.items() if each]
    reasons = {name: each.reason for name, each in proof.outcomes.items() if each.reason}
    notes = [f"{names}: {reason}" for names, reason in _grouped(reasons)]
    if proof.cannot_fail:
        notes.append(f"cannot fail at this clock: {', '.join(proof.cannot_fail)}")
    notes += [f"not covered: {names} ({why})" for names, why in _grouped(proof.not_covered)]
    notes += [f"assumed: {assumption}" for assumption in proof.assumptions]
    return Table("Proof", ("outcome", "rules"), rows, [printable(note) for note in notes])


def proof_clauses(proof: Proof) -> list[str]:
    """For the verdict's line."""
    groups = {"the proof fails": proof.having("fails"), "not proved": proof.having("undecided")}
    clauses = [f"{words}: {', '.join(names)}" for words, names in groups.items() if names]
    return clauses or [f"{counted(len(proof.rules), 'rule')} proved for all inputs"]


def _grouped(reasons: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for reason in dict.fromkeys(reasons.values()):
        yield ", ".join(name for name in reasons if reasons[name] == reason), reason
