"""Explains the rules that were not judged, and the edges that belong to no frame."""

from collections.abc import Iterator, Mapping

from ledsink.chip.skipping import Leftovers
from ledsink.quantities import counted
from ledsink.report.summary import Counts
from ledsink.rules.table import RULES, Occasion

WAIVED = "waived"
_NO_OCCASION: dict[Occasion, str] = {
    "frame": "no whole frame was seen",
    "key": "there was no entry key",
    "window start": "there was no detection window",
    "window end": "no detection window ended",
}
_LEVEL_WORDS = {"0": "low", "1": "high", "x": "unknown"}


def why_absent(rule: str, absent: Mapping[str, str]) -> str | None:
    """Why a rule lacks a pin, if it does. `absent` has the reason for each missing pin."""
    pins = RULES[rule].pins if absent else []
    return next((absent[pin] for pin in pins if pin in absent), None)


def why_idle(rule: str, leftovers: Leftovers) -> str:
    """Why a rule that had all its pins found nothing to judge."""
    if pin := next((pin for pin in RULES[rule].pins if pin in leftovers.still_pins), None):
        if pin == "ROW":
            return "the row lines never moved"
        level = _LEVEL_WORDS.get(leftovers.still_pins[pin])
        return f"{pin} never moved" + (f": it was {level} throughout" if level else "")
    intervals = RULES[rule].intervals
    if "LEDs were lit" in (interval.start for interval in intervals):
        return "no row change followed a lit LED"
    return _NO_OCCASION.get(RULES[rule].occasion, "the interval never occurred")


def edge_notes(leftovers: Leftovers) -> Iterator[str]:
    if cut := leftovers.cut_frames:
        yield (
            f"the first frame had {counted(cut[0], 'edge')}, but may have begun earlier, so its "
            "length is not judged"
            + (f"; nor is that of {len(cut) - 1} more, each after a pause" if cut[1:] else "")
        )
    if edges := leftovers.interrupted_edges:
        yield f"no frame accounts for {counted(edges, 'edge')} before a pause or a brown-out"
    if edges := leftovers.last_edges:
        why = "LE is high at the end" if leftovers.ends_open else "that data was never latched"
        yield f"no frame accounts for the last {counted(edges, 'edge')}: {why}"


def data_notes(counts: Counts, leftovers: Leftovers) -> Iterator[str]:
    if counts.frames and counts.unknown_frames == counts.frames:
        yield "no known data was ever shown: every bit of every frame is unknown"
    elif counts.partly_unknown_frames > len(leftovers.cut_frames):
        yield f"{counts.partly_unknown_frames:,} of {counts.frames:,} frames hold unknown bits"
