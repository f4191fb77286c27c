"""One pin's changes, in little memory."""

from array import array
from bisect import bisect_right

import numpy as np

from ledsink_tools.recordings.capture import CODES, MAX_PS, Codes, Int64s


class Trace:
    def __init__(self) -> None:
        self.times, self.codes = array("q", [-MAX_PS]), array("b", [CODES["x"]])

    def add(self, time_ps: int, code: int) -> None:
        if code != self.codes[-1]:
            self.times.append(time_ps)
            self.codes.append(code)

    def extend(self, times: Int64s, codes: Codes) -> None:
        changed = np.flatnonzero(codes != np.append(self.codes[-1], codes[:-1]))
        self.times.frombytes(times[changed].tobytes())
        self.codes.frombytes(codes[changed].tobytes())

    def at(self, time_ps: int) -> int:
        return self.codes[bisect_right(self.times, time_ps) - 1]
