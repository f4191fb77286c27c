"""What was on display during frames that the model never saw."""

from typing import NamedTuple

# When, whether OE fell, the row, and LE's latest fall since the move before. There are millions.
OeMove = tuple[int, bool, int, int | None]


class RowLight(NamedTuple):
    lit_ps: int  # with at least one LED lit
    by_channel_ps: list[int]


class SkippedDisplay(NamedTuple):
    """From one LE fall to another. Rows change only while OE is high. None: it never happened."""

    start_ps: int
    oe_moves: list[OeMove]
    light: dict[int, RowLight]
    first_lit_ps: int | None
    row_changed_ps: int | None  # the last change
    row_to_light_ps: int | None  # the least, from a change among these frames
    le_to_light_ps: int | None
