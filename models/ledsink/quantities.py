"""Numbers as engineers type them: 3.9k, 3k9, 497R, 1 kΩ, 3v3, 20mA, 30MHz."""

import re
import unicodedata
from decimal import Decimal

from ledsink.errors import LedSinkError

_EXPONENTS = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
# The spellings of each unit, in lower case, and an example for the error message.
_UNITS = {
    "V": (("v", "volt", "volts"), "3.3, 3.3V or 3v3"),
    "ohm": (("r", "ω", "ohm", "ohms"), "3.9k, 3k9 or 497R"),
    "A": (("a",), "20mA"),
    "Hz": (("hz", "s/s", "sa/s", "sps"), "30MHz"),
    "s": (("s",), "1.5ms or 20us"),
    "": ((), "0.25 or 25%"),
    "C": (("c", "°c", "oc"), "25 or 25C"),
}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)(.*)")


def quantity(value: str | float, unit: str) -> float:
    """`value` in `unit`, one of V, ohm, A, Hz, s, C and none. A bare number is already in it."""
    spellings, example = _UNITS[unit]
    text = "".join(unicodedata.normalize("NFKC", str(value)).split())
    # A comma before exactly three digits could separate thousands, so it is not taken.
    text = re.sub(r"^([-+]?\d+),(?!\d{3}(?!\d))(?=\d)", r"\1.", text)
    text = re.sub(r"^(\d+)([kKMrRvV])(\d+)", r"\1.\3\2", text)
    if len(text) <= 40 and (match := _NUMBER.fullmatch(text)):
        number, suffix = Decimal(match[1]), match[2]
        if suffix.lower() in ("", *spellings):
            return float(number)
        if not unit and suffix == "%":
            return float(number / 100)
        prefix = suffix[0]
        # Nobody means millihertz, milliohms, megavolts or mega-amperes here.
        if prefix in "mM":
            prefix = "M" if unit in ("Hz", "ohm") else "m"
        if prefix in _EXPONENTS and suffix[1:].lower() in ("", *spellings):
            return float(number.scaleb(_EXPONENTS[prefix]))
    raise LedSinkError(f"cannot read {value!r}: write it like {example}")


def credible(value: str | float, unit: str, least: float, most: float) -> float:
    """As `quantity`, but a bare number outside this range is taken to have lost its prefix."""
    number = quantity(value, unit)
    text = str(value).strip()
    if number <= 0 or least <= number <= most or not re.fullmatch(r"[-+\d.,eE]+", text):
        return number
    for prefix in {"ohm": "k", "s": "n"}.get(unit, "Mmu"):
        if least <= number * 10.0 ** _EXPONENTS[prefix] <= most:
            raise LedSinkError(
                f"{text} {unit} is not credible: write {text}{prefix}{unit} if you mean that, "
                f"or else {text}{unit}"
            )
    return number


def moment(ps: int) -> str:
    """A time as exact text, in the unit that reads best, and in a form that `quantity` takes."""
    units = ((12, "s"), (9, "ms"), (6, "us"))
    digits, unit = next(((d, u) for d, u in units if abs(ps) >= 10**d), (3, "ns"))
    whole, fraction = divmod(abs(ps), 10**digits)
    sign = "-" if ps < 0 else ""
    return f"{sign}{whole}.{fraction:0{digits}}".rstrip("0").rstrip(".") + f" {unit}"


def hertz(rate: float) -> str:
    units = ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"))
    scale, unit = next(((scale, unit) for scale, unit in units if rate >= scale), (1, "Hz"))
    return f"{rate / scale:.4g} {unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
