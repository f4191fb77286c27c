"""`ledsink budget`"""

import json
from argparse import Namespace
from dataclasses import asdict

from ledsink.analog.budget import Design
from ledsink.analog.ratings import budget_for
from ledsink.errors import LedSinkError
from ledsink.parts.electrical import Package
from ledsink.parts.files import MAIN_PARTS, builtin_parts, load_part, package_of
from ledsink.parts.part import Part
from ledsink_tools.budget.packages import like_package
from ledsink_tools.budget.replacing import what_breaks
from ledsink_tools.budget.report import print_breaks, print_budgets


def run(args: Namespace) -> int:
    part, design = load_part(args.part), _design(args)
    package = package_of(part, args.package or args.part)
    if args.package and package is None:
        names = ", ".join(known.name for known in part.electrical.packages)
        cure = f"use one of {names}" if names else "add [[electrical.packages]] to its file"
        raise LedSinkError(f"{part.id} has no package {args.package!r}: {cure}")

    choices = [(part, package)]
    for other, ordered in _others(args.compare):
        choices.append((other, ordered or like_package(part, package, other)))
    budgets = [(each, budget_for(each, design, chosen)) for each, chosen in dict.fromkeys(choices)]
    breaks = [what_breaks(*budgets[0], *other) for other in budgets[1:]]

    if args.json:
        first, *others = (asdict(budget) for _, budget in budgets)
        compared = [{**other, "breaks": texts} for other, texts in zip(others, breaks, strict=True)]
        print(json.dumps({**first, "compared": compared} if args.compare else first, indent=2))
    else:
        print_budgets(budgets, design)
        if args.compare != "all":
            print_breaks(budgets, breaks)
    return 1 if budgets[0][1].exceeded else 0


def _others(names: str | None) -> list[tuple[Part, Package | None]]:
    """The parts to compare, each with the package that its order code names, if any."""
    if names is None:
        return []
    if names == "all":
        parts = sorted(builtin_parts(), key=lambda part: part.id not in MAIN_PARTS)
        return [(part, None) for part in parts]
    named = [(load_part(name.strip()), name) for name in names.split(",")]
    return [(part, package_of(part, name)) for part, name in named]


def _design(args: Namespace) -> Design:
    ranges = {
        "vdd": (0.1, 1e3, "V"),
        "clock": (1, 1e12, "Hz"),
        "rext": (1, 1e7, "ohm"),
        "current": (1e-4, 1, "A; write milliamperes as 20mA"),
        "vled": (0, 1e3, "V"),
        "vf": (0, 1e3, "V"),
        "logic": (0, 1e3, "V"),
        "ambient": (-273, 1e3, "C"),
        "duty": (0, 1, "(or 0% to 100%)"),
    }
    for name, (least, most, unit) in ranges.items():
        if (value := getattr(args, name)) is not None and not least <= value <= most:
            raise LedSinkError(f"--{name} is {value:g}: use {least:g} to {most:g} {unit}")
    if args.rext and args.current:
        raise LedSinkError("give --rext or --current, not both: each decides the other")
    return Design(
        vdd=args.vdd,
        chips=args.chips,
        clock_hz=args.clock,
        rext_ohm=args.rext,
        wanted_ma=None if args.current is None else args.current * 1000,
        vled=args.vled,
        vf=args.vf,
        logic_v=args.logic,
        ambient_c=args.ambient,
        duty=args.duty,
    )
