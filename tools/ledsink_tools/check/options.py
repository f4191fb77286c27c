"""The flags of `ledsink check`, checked and in the model's units."""

from argparse import Namespace
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part
from ledsink.parts.timing import Timing, check_chips, timing_of
from ledsink.rules.checks import with_skew
from ledsink.rules.findings import rule_ids
from ledsink.rules.rows import RowCode
from ledsink_tools.check.excerpts import cut
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import MAX_PS, Capture, Chunk


@dataclass(frozen=True)
class Options:
    timing: Timing
    chips: int
    row_delay_ps: int
    from_ps: int | None
    to_ps: int | None
    new_sdi_at_edge: bool
    sdo_is_guess: bool
    strict: bool
    waived: frozenset[str]
    keeps_every_finding: bool
    keeps_every_frame: bool
    pixel_map: Path | None = None
    image: Path | None = None

    def chunks(self, capture: Capture, columns: Columns) -> Iterator[Chunk]:
        return map(
            columns.as_the_chips_see, cut(capture.read(columns.taps), self.from_ps, self.to_ps)
        )


def row_code_of(args: Namespace) -> RowCode:
    """The row code that the flags give, without its lines, which are found later."""
    return RowCode(args.row_code, scan=args.scan)


def view_of(waves: Path) -> Path:
    return waves.with_suffix(".gtkw")


def options_of(args: Namespace, inputs: Mapping[Path, str]) -> Options:
    """`inputs` are the files that no output may replace, each with what it is."""
    start, end = (None if s is None else round(s * 1e12) for s in (args.start, args.to))
    if any(ps is not None and abs(ps) >= MAX_PS for ps in (start, end)):
        raise LedSinkError("--from and --to must lie within 50 days: write them like 1.5ms")
    if start is not None and end is not None and start >= end:
        raise LedSinkError("--from must come before --to")
    if args.sample_rate is not None and args.sample_rate <= 0:
        raise LedSinkError("--sample-rate must be more than 0")
    _refuse_overwriting(args, inputs)
    return Options(
        timing=with_skew(timing_of(load_part(args.part), args.vdd), round(args.skew * 1e12)),
        chips=check_chips(args.chips),
        row_delay_ps=round(args.row_delay * 1e12),
        from_ps=start,
        to_ps=end,
        new_sdi_at_edge=args.sdi_at_edge == "new",
        sdo_is_guess=args.sdo is None,
        strict=args.strict,
        waived=frozenset(rule_ids(",".join(args.waive))),
        keeps_every_finding=args.waves is not None,
        keeps_every_frame=bool(args.json or args.html),
        pixel_map=args.map,
        image=args.expect,
    )


def _refuse_overwriting(args: Namespace, inputs: Mapping[Path, str]) -> None:
    outputs = [("--html", args.html), ("--png", args.png), ("--waves", args.waves)]
    if args.waves:
        if not args.waves.name or args.waves.suffix.lower() in (".fst", ".ghw"):
            raise LedSinkError(f"--waves writes a VCD, not {args.waves}: name one, such as out.vcd")
        outputs.append(("the view beside --waves", view_of(args.waves)))
    taken = {file.resolve(): what for file, what in inputs.items()}
    taken[Path(args.part).resolve()] = "the part file"
    for path, what in ((args.map, "the pixel map"), (args.expect, "the expected image")):
        if path:
            taken[path.resolve()] = what
    for flag, path in outputs:
        if path and (other := taken.setdefault(path.resolve(), flag)) != flag:
            raise LedSinkError(f"{flag} would overwrite {other}: choose another name")
