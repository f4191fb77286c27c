"""Reads what ledsink_harness_trace writes: the Verilog's pins and findings, instant by instant."""

import atexit
import ctypes
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from ledsink.bits import Bits
from ledsink.events import Pins
from ledsink.rules.findings import Finding
from ledsink_benches.setting import TRACE_FILE

_WORD = (1 << 64) - 1
_NO_LANE = (1 << 32) - 1
_C_LIBRARY = ctypes.CDLL(None)  # the simulator's own, which buffers what the Verilog writes


class Reported(NamedTuple):
    """The part of a finding on which both models must agree."""

    time_ps: int
    rule: str
    measured: int
    limit: int
    lane: int | None = None

    @classmethod
    def of(cls, finding: Finding) -> "Reported":
        return cls(finding.time_ps, finding.rule, finding.measured, finding.limit, finding.lane)

    @classmethod
    def unpack(cls, entry: int) -> "Reported":
        """From an entry of ledsink_reporter's ring."""
        rule = (entry >> 192 & (1 << 128) - 1).to_bytes(16, "big").lstrip(b"\0").decode()
        lane = None if entry >> 320 == _NO_LANE else entry >> 320
        return cls(entry >> 128 & _WORD, rule, entry >> 64 & _WORD, entry & _WORD, lane)

    def __str__(self) -> str:
        where = "" if self.lane is None else f" on lane {self.lane}"
        return f"{self.rule}{where} (measured {self.measured}, limit {self.limit})"


class Trace:
    """`values` has each signal's bits, and `findings` those of the latest instant."""

    def __init__(self, start_ps: int) -> None:
        self.values: dict[str, str] = {}
        self.findings: list[Reported] = []
        self._start_ps = self._time_ps = start_ps
        self._has_news = False

    def instants(self, before_ps: int) -> Iterator[int]:
        """The time of each instant since the last call, with its values in place."""
        _C_LIBRARY.fflush(None)
        values, file, stamp = self.values, _trace_file(), ""
        for line in file:
            time, name, value = line.split()
            if time != stamp:
                if (time_ps := int(time)) < self._start_ps:  # of the bench before
                    continue
                if time_ps > self._time_ps and self._has_news:
                    yield self._time_ps
                    self.findings.clear()
                stamp, self._time_ps, self._has_news = time, time_ps, True
            if name == "finding":
                self.findings.append(Reported.unpack(int(value, 16)))
            else:
                values[name] = value
        if self._has_news and self._time_ps < before_ps:
            yield self._time_ps
            self.findings.clear()
            self._has_news = False

    def empty_file(self) -> None:
        """Call once all has been read."""
        _trace_file().seek(0)
        _trace_file().truncate()


@cache
def _trace_file() -> TextIO:
    """Open for as long as the simulator runs."""
    file = Path(TRACE_FILE).open("r+", encoding="ascii")  # noqa: SIM115
    atexit.register(file.close)
    return file


@lru_cache(maxsize=1024)
def pins_of(inputs: str, led_fault: str, lanes: int, row_lines: int) -> Pins:
    """`inputs` is {rows, lanes, CLK, LE, OE, brownout, overtemp}, highest bit first."""
    levels: Any = inputs[::-1]
    overtemp, brownout, oe_n, le, clk = levels[:5]
    sdi, rows = levels[5:][:lanes], levels[5 + lanes :][:row_lines]
    faults = Bits.parse(led_fault.replace("z", "0"))
    return Pins(clk, sdi, le, oe_n, brownout == "1", overtemp == "1", faults, rows)
