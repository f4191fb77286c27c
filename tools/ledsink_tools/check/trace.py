"""One pin's changes, in little memory."""

from array import array
from bisect import bisect_right

from ledsink_tools.recordings.capture import CODES, MAX_PS


class Trace:
    def __init__(self) -> None:
        self.times, self.codes = array("q", [-MAX_PS]), array("b", [CODES["x"]])

    def add(self, time_ps: int, code: int) -> None:
        if code != self.codes[-1]:
            self.times.append(time_ps)
            self.codes.append(code)

    def at(self, time_ps: int) -> int:
        return self.codes[bisect_right(self.times, time_ps) - 1]
