"""Field types shared by the tables of a part file."""

from typing import Annotated

from msgspec import Meta, Struct

MAX_TEXT, MAX_NOTE = 160, 300
Text = Annotated[str, Meta(pattern=r"\A[^\x00-\x1f\x7f]+\Z", max_length=MAX_TEXT)]
Note = Annotated[str, Meta(pattern=r"\A[^\x00-\x1f\x7f]+\Z", max_length=MAX_NOTE)]
# The Verilog model prints symbols from fixed-width ASCII registers.
Symbol = Annotated[str, Meta(pattern=r"\A[ -~]+\Z", max_length=20)]
Nanoseconds = Annotated[float, Meta(ge=0, le=1e6)]
Volts = Annotated[float, Meta(gt=0, le=100)]


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    """A TOML table. A misspelt key is an error, never a silently unused limit."""


def require_rising(**fields: float | None) -> None:
    """Refuse fields that, where given, are not in rising order."""
    given = {name: value for name, value in fields.items() if value is not None}
    if list(given.values()) != sorted(given.values()):
        raise ValueError(f"expected {' <= '.join(given)}")


def require_range(name: str, ends: tuple[float, float] | None) -> None:
    if ends and ends[0] > ends[1]:
        raise ValueError(f"`{name}` must give its lower end first")
