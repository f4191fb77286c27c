"""Which of a panel's rows its row lines turn on."""

from functools import lru_cache
from typing import NamedTuple

from ledsink.errors import LedSinkError

ROW_CODES = ("binary", "one-hot", "shift")
MAX_ROW_LINES, MAX_ADDRESS_LINES = 64, 8
UNKNOWN_ROW = -1  # also used when no row is on; light then counts for no row


class RowCode(NamedTuple):
    name: str = "binary"
    line_names: tuple[str, ...] = ()
    scan: int | None = None  # the length of a shift register
    has_flags: bool = True  # the user gives flags of a command, not arguments in Python

    @property
    def lines(self) -> int:
        return len(self.line_names)

    @property
    def rows(self) -> int:
        return 1 << self.lines if self.name == "binary" else self.scan or self.lines

    def turns_all_off(self, selects: str) -> bool:
        return self.name != "binary" and not selects.strip("0")

    def option(self, name: str, value: str) -> str:
        """An option as the user would write it, as a flag or as a Python argument."""
        if self.has_flags:
            return f"--{name} {value}"
        return f"{name.replace('-', '_')}=" + (value if name == "scan" else f'"{value}"')

    def checked(self) -> "RowCode":
        name, lines, scan = self.name, self.lines, self.scan
        one_hot, shift = (self.option("row-code", code) for code in ("one-hot", "shift"))
        if name not in ROW_CODES:
            problem = f"unknown row code {name!r}: use one of {', '.join(ROW_CODES)}"
        elif name != "shift" and scan is not None:
            problem = f"{self.option('scan', 'N')} is the length of a shift register: add {shift}"
        elif name == "shift" and not (type(scan) is int and 1 <= scan <= MAX_ROW_LINES):
            problem = f"{shift} needs {self.option('scan', 'N')}, for 1 to {MAX_ROW_LINES} rows"
        elif name == "shift" and lines != 2:
            problem = f"{shift} needs two row lines, its clock and its data, not {lines}"
        elif name == "one-hot" and not 1 <= lines <= MAX_ROW_LINES:
            problem = f"{one_hot} needs 1 to {MAX_ROW_LINES} row lines, not {lines}"
        elif name == "binary" and lines > MAX_ADDRESS_LINES:
            problem = (
                f"{lines} row lines are not possible: use up to {MAX_ADDRESS_LINES} "
                f"for a binary address, or {one_hot} if each line turns one row on"
            )
        else:
            return self
        raise LedSinkError(problem)


NO_ROWS = RowCode()


class RowDecoder:
    """Follows the row lines, and gives their *selects*: the levels that choose the rows.

    These are the lines themselves, or else the bits of the shift register behind them.
    """

    def __init__(self, code: RowCode) -> None:
        self.code = code
        self.forget()

    def forget(self) -> None:
        self._clock = self._data = "x"
        self._register = "x" * (self.code.scan or 0)

    def selects(self, lines: str) -> str:
        lines = lines.replace("z", "x")
        if not self._register:
            return lines
        clock, data = lines[0], lines[1]
        if (self._clock, clock) == ("0", "1"):
            self._register = self._data + self._register[:-1]
        elif clock == "x":
            self.forget()
        self._clock, self._data = clock, data
        return self._register


@lru_cache(maxsize=4096)
def rows_on(code_name: str, selects: str) -> tuple[int, int]:
    """The lowest row that is on, and a bit for each other one that is on with it."""
    if "x" in selects:
        return UNKNOWN_ROW, 0
    value = int(selects[::-1] or "0", 2)
    if code_name == "binary":
        return value, 0
    return (selects.index("1"), value & (value - 1)) if value else (UNKNOWN_ROW, 0)
