"""Whether one part's package and pins fit where another's were."""

from collections.abc import Iterator

from ledsink.parts.electrical import Package, Pinout
from ledsink.parts.files import same_outline
from ledsink.parts.part import Part


def like_package(old: Part, package: Package | None, new: Part) -> Package | None:
    """The package of `new` with that outline. Of several, the one with the same pins."""
    if package is None or new.channels != old.channels:
        return None
    if new == old:
        return package
    fitting = _pins(_pinouts(old, package.name))
    alike = [each for each in new.electrical.packages if same_outline(package, each)]
    return max(alike, key=lambda each: _pins(_pinouts(new, each.name)) == fitting, default=None)


def package_breaks(old: Part, was: str | None, new: Part, now: str | None) -> Iterator[str]:
    """`was` and `now` are the names of the packages, where they are chosen."""
    before, after = _named(old, was), _named(new, now)
    if before and not after:
        yield f"none of its packages is known to match {was}: compare the footprints"
    elif before and after and not same_outline(before, after):
        yield f"its package is {now}, not {was}: compare the footprints"

    old_pinouts, new_pinouts = _pinouts(old, was), _pinouts(new, now)
    if not (old_pinouts and new_pinouts):
        yield "a pin-out is not in the part files: compare the datasheets'"
        return
    misfits = [each for each in new_pinouts if _pins([each]) - _pins(old_pinouts)]
    for pinout in misfits:
        yield f"its pin-out differs in package {now or ', '.join(pinout.packages)}"
    if misfits != new_pinouts:
        for pinout in old_pinouts:
            if _pins([pinout]) - _pins(new_pinouts):
                yield f"its pin-out is not that of {old.id} in {', '.join(pinout.packages)}"


def _named(part: Part, name: str | None) -> Package | None:
    return next((each for each in part.electrical.packages if each.name == name), None)


def _pinouts(part: Part, package: str | None) -> list[Pinout]:
    """The pin-outs of a package, or all of the part's if no package is chosen."""
    return [each for each in part.electrical.pinouts if package in (None, *each.packages)]


def _pins(pinouts: list[Pinout]) -> set[tuple[str, ...]]:
    return {tuple(each.pins.split()) for each in pinouts}
