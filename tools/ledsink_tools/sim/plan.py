"""Which benches run on which configurations."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import product
from random import Random

from msgspec.structs import replace

from ledsink.errors import LedSinkError
from ledsink.parts.files import MAIN_PARTS, builtin_parts, load_part
from ledsink.parts.part import CORNERS, Part
from ledsink.parts.timing import check_chips, timing_of
from ledsink_benches.registry import Bench, all_benches
from ledsink_benches.setting import Setting
from ledsink_tools.sim.tools import SIMULATORS

CHAIN_CHIPS = 3  # the shortest chain with a chip that touches neither end
PANEL_LANES, PANEL_ROW_LINES = 3, 2
MONITOR_MHZ = (12, 27, 30, 48, 50, 100)


@dataclass(frozen=True)
class Job:
    setting: Setting
    benches: tuple[Bench, ...]
    verilog: str | None = None  # in place of the usual harness
    variant: str = ""  # tells apart jobs with one setting
    parameters: Mapping[str, str | int] = field(default_factory=dict)  # more, for the harness

    @property
    def name(self) -> str:
        return f"{self.setting.name}_{self.variant}" if self.variant else self.setting.name

    def runnable(self, simulator: str) -> list[Bench]:
        has_unknowns = SIMULATORS[simulator].has_unknowns
        return [entry for entry in self.benches if has_unknowns or not entry.needs_unknowns]


def full_job(setting: Setting) -> Job:
    return Job(setting, tuple(entry for entry in all_benches() if entry.applies(setting)))


def as_panel(setting: Setting) -> Setting:
    return replace(setting, lanes=PANEL_LANES, row_lines=PANEL_ROW_LINES)


def with_monitors(setting: Setting) -> Setting:
    mhz = Random(f"{setting.seed} {setting.part.id}").choice(MONITOR_MHZ)
    return replace(setting, monitor_hz=mhz * 1_000_000)


def plan(args: Namespace) -> list[Job]:
    parts = _chosen_parts(args)
    relatives = [part for part in parts if is_tried_once(part, args)]
    parts = [part for part in parts if part not in relatives]
    lengths = (1, CHAIN_CHIPS) if args.chips is None else (check_chips(args.chips),)
    if args.effort < 1:
        raise LedSinkError("--effort must be 1 or more")
    chosen = _chosen_benches(args.test)
    jobs = []

    def add(setting: Setting, wanted: list[Bench]) -> None:
        if benches := tuple(entry for entry in wanted if entry.applies(setting)):
            jobs.append(Job(setting, benches))

    def settings(part: Part, chips: int, corner: str | None) -> list[Setting]:
        return [
            Setting(part, *conditions, chips, args.seed, args.waves, effort=args.effort)
            for conditions in _distinct_conditions(part, args.vdd, corner)
        ]

    for chips, part in product(lengths, parts):
        for setting in settings(part, chips, args.corner):
            add(setting, [entry for entry in chosen if chips == lengths[0] or entry.on_chain])
    for part in parts:  # one panel each: its delays are those of the chains above
        add(with_monitors(as_panel(settings(part, lengths[0], args.corner)[0])), chosen)
    for part in relatives:
        add(with_monitors(settings(part, lengths[0], args.corner or "max")[-1]), chosen)
    if not jobs:
        raise LedSinkError(
            f"no bench that matches {args.test!r} applies to this part and chain length: "
            "change the part, the chips or the test"
        )
    return jobs


def is_tried_once(part: Part, args: Namespace) -> bool:
    return args.part is None and part.id not in MAIN_PARTS


def _chosen_parts(args: Namespace) -> list[Part]:
    if args.part is not None and args.part.lower() != "all":
        return [load_part(args.part)]
    # Where no part takes the supply, they all stay, and the first one says so.
    vdd, parts = args.vdd, list(builtin_parts())
    return [p for p in parts if vdd is None or p.supply.min_v <= vdd <= p.supply.max_v] or parts


def _chosen_benches(patterns: str | None) -> list[Bench]:
    benches = all_benches()
    if patterns is None:
        return benches
    names, chosen = [entry.name for entry in benches], set()
    for pattern in (piece.strip().lower() for piece in patterns.split(",")):
        glob = pattern if pattern in names or "*" in pattern or not pattern else f"*{pattern}*"
        matches = [e.name for e in benches if e.topic == pattern or fnmatchcase(e.name, glob)]
        if not matches:
            topics = ", ".join(dict.fromkeys(entry.topic for entry in benches))
            raise LedSinkError(
                f"no bench matches {pattern!r}: use a topic ({topics}) or one of {', '.join(names)}"
            )
        chosen.update(matches)
    return [entry for entry in benches if entry.name in chosen]


def _distinct_conditions(
    part: Part, vdd: float | None, corner: str | None
) -> list[tuple[float, str]]:
    """Supplies and corners, without those that only repeat another's figures."""
    nominal = [part.supply.nearest(volts) for volts in (5.0, 3.3)]
    distinct: dict[object, tuple[float, str]] = {}
    for volts in nominal if vdd is None else [vdd]:
        for name in reversed(CORNERS) if corner is None else [corner]:
            timing = timing_of(part, volts, name)
            figures = (*timing.delays.values(), *timing.limits.values())
            distinct.setdefault(figures, (volts, name))
    return list(distinct.values())[::-1]
