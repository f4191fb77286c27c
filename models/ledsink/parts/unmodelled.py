"""Panel chips that no part file can describe. docs/pictures.md gives the sources."""

from typing import NamedTuple


class Family(NamedTuple):
    chips: tuple[str, ...]  # how their order codes begin
    difference: str
    stand_in: str


UNMODELLED = (
    Family(
        ("FM6124",),
        "it is reported to have a second latch, and we do not have its timing limits",
        "icn2037 can stand in for the picture, but not for the timing",
    ),
    Family(
        ("FM6126", "FM6127", "ICN2038S", "ICND2038S"),
        "it takes the number of edges under a high LE as a command: 3 latch the data, and 11 and "
        "12 write its set-up registers",
        "icn2037 can stand in for the picture after the set-up, but checks neither the commands "
        "nor this chip's timing",
    ),
    Family(
        ("MBI5051", "MBI5153", "ICN2053", "ICND2053", "ICN2153", "ICND2153", "FM6353", "FM6363"),
        "it stores the picture and makes its own PWM, so it is not a plain shift register",
        "no built-in part can stand in",
    ),
)


def why_unmodelled(order_code: str) -> str | None:
    """`order_code` is without spaces and hyphens."""
    for family in UNMODELLED:
        if order_code.upper().startswith(family.chips):
            return f"{family.difference}; {family.stand_in}"
    return None
