"""The flags of `ledsink check`, checked and in the model's units."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass

from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part
from ledsink.parts.timing import Timing, check_chips, timing_of
from ledsink_tools.check.columns import Columns
from ledsink_tools.check.excerpts import cut
from ledsink_tools.recordings.capture import MAX_PS, Capture, Chunk


@dataclass(frozen=True)
class Options:
    timing: Timing
    chips: int
    from_ps: int | None
    to_ps: int | None
    new_sdi_at_edge: bool
    sdo_is_guess: bool
    strict: bool

    def chunks(self, capture: Capture, columns: Columns) -> Iterator[Chunk]:
        return cut(capture.read(columns.taps), self.from_ps, self.to_ps)


def options_of(args: Namespace) -> Options:
    start, end = (None if s is None else round(s * 1e12) for s in (args.start, args.to))
    if any(ps is not None and abs(ps) >= MAX_PS for ps in (start, end)):
        raise LedSinkError("--from and --to must lie within 50 days: write them like 1.5ms")
    if start is not None and end is not None and start >= end:
        raise LedSinkError("--from must come before --to")
    if args.sample_rate is not None and args.sample_rate <= 0:
        raise LedSinkError("--sample-rate must be more than 0")
    if args.html and args.html.resolve() == args.file.resolve():
        raise LedSinkError("--html would overwrite the recording: choose another name")
    return Options(
        timing=timing_of(load_part(args.part), args.vdd),
        chips=check_chips(args.chips),
        from_ps=start,
        to_ps=end,
        new_sdi_at_edge=args.sdi_at_edge == "new",
        sdo_is_guess=args.sdo is None,
        strict=args.strict,
    )
