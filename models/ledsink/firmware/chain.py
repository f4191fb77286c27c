"""`ledsink.Chain`, which gives firmware under test the pins of a chain of chips."""

import math
import operator
import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ledsink.analog.board import Board, Conditions
from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.errors import LedSinkError
from ledsink.events import Configuration, Frame, Pins
from ledsink.firmware.host import Host
from ledsink.firmware.spi import Transfer
from ledsink.parts.files import load_part
from ledsink.parts.part import Part
from ledsink.parts.timing import timing_of
from ledsink.quantities import counted, moment
from ledsink.report.run import Run
from ledsink.report.summary import Summary
from ledsink.rules.checks import with_skew
from ledsink.rules.findings import Finding, rule_ids
from ledsink.rules.reporter import Event

_PINS = {"clk": 0, "sdi": 1, "le": 2, "oe_n": 3, "oe": 3}  # their places in `Pins`
_FINDINGS_KEPT = 1000  # of each rule
_LONGEST_PS = 10**18


class ChainFrame(NamedTuple):
    """What LE's fall latched. Bit 0 is OUT0 of the chip nearest the host."""

    time_ps: int
    word: int | None  # None if a bit is unknown


class Chain:
    """A chain of chips, for testing firmware: set its pins, and read what it does.

    CLK, SDI and LE start low, and OE high. A broken rule raises nothing until `finish`, or the
    end of the `with` block, which raises AssertionError. A run that passes prints its report, and
    gives a Python warning for each rule's warning and for reads of SDO that cannot be trusted.

    Args:
        part: A part id, an order code, or the path of a part file.
        write_ps: How long each call of `set` or `spi` takes on your processor. With 0, only
            `wait` and the bits of `spi` take time.
        chips: The chain's length.
        vdd: The chips' supply, in volts or as text such as "3v3".
        corner: "min", "typ" or "max" delays.
        waive: Ids of rules to ignore, such as ["oe-width"].
        board: A board model, from which faults, brown-out and heat then come.
        strict: Whether a warning fails the run too. Use it in CI.
        skew_ps: Added to every limit between two different pins.
        mid_run: Join chips that are already running, instead of powering them up.
    """

    def __init__(
        self,
        part: str | PathLike[str] | Part = "stp16dp05",
        *,
        write_ps: int,
        chips: int = 1,
        vdd: float | str = 5.0,
        corner: str = "typ",
        waive: str | Iterable[str] = (),
        board: Board | None = None,
        strict: bool = False,
        skew_ps: int = 0,
        mid_run: bool = False,
    ) -> None:
        self._write_ps = _picoseconds("write_ps", write_ps)
        timing = with_skew(timing_of(load_part(part), vdd, corner), skew_ps)
        self._run = Run(timing, chips, waived=rule_ids(waive), mid_run=mid_run)
        if board and not board.fits(timing, chips):
            raise LedSinkError("give the board and the chain the same part, chips and vdd")
        self._report, self._model = self._run.report, self._run.model
        self._board, self._strict, self._mid_run = board, strict, mid_run
        self._frames: list[ChainFrame] = []
        self._configurations: list[ChainFrame] = []
        self._findings: list[Finding] = []
        self._kept: Counter[str] = Counter()
        self._power_up_reads = 0  # unknown bits that `spi` pushed out, as every first frame does
        self._is_finished = False
        self._swallowed: list[LedSinkError] = []
        self._host = Host(self._run, self._take)
        if board:
            board.subscribe(self._set_conditions)

    def __enter__(self) -> "Chain":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        __tracebackhide__ = True  # pytest then shows the user's line
        if error is None:
            self.finish()
        elif hasattr(error, "add_note"):  # our report may explain the exception
            error.add_note(self._account())
        else:
            print(self._account())

    def set(self, **levels: int) -> None:
        """Move these of `clk`, `sdi`, `le` and `oe_n` together, to 0 or 1. It takes `write_ps`."""
        self._require_running()
        pins: list[Any] = list(self._host.pins)
        for name, level in levels.items():
            if name not in _PINS:
                raise self._refusal(f"the chips have no input {name!r}: use clk, sdi, le or oe_n")
            if level not in (0, 1):
                raise self._refusal(f"{name}={level!r} is not a level: use 0 or 1")
            pins[_PINS[name]] = "1" if level else "0"
        if not self._host.now_ps:  # time zero holds the levels of power-up
            self._host.wait(1)
        self._host.move(Pins(*pins))
        self._wait(self._write_ps)

    def wait(self, ps: int) -> None:
        """Let this many picoseconds pass."""
        self._require_running()
        try:
            self._wait(_picoseconds("wait", ps))
        except LedSinkError as error:
            raise self._refusal(str(error)) from None

    def spi(self, data: Iterable[int], clock_hz: float, mode: int = 0) -> bytes:
        """Send bytes as an SPI peripheral does, the highest bit first, and then take `write_ps`.

        Returns what SDO gave, with 0 for an unknown bit.
        """
        self._require_running()
        try:
            transfer = Transfer.of(self._host.now_ps, data, clock_hz, mode)
        except LedSinkError as error:
            raise self._refusal(str(error)) from None
        if not self._host.now_ps:
            self._host.wait(1)
        unknown_before = self._host.unknown_reads
        received = self._host.send(transfer)
        if not (self._model.detecting and self._report.counts.opened_windows):
            self._power_up_reads += self._host.unknown_reads - unknown_before
        self._tell_board()
        self._wait(self._write_ps)
        return received.to_bytes(transfer.bits // 8, "big")

    @property
    def sdo(self) -> int | None:
        """The last chip's output now: 0, 1, or None while it is unknown. Reading takes no time."""
        if self._host.is_on_an_edge():
            self._host.settle()
        return {"0": 0, "1": 1}.get(self._host.read_sdo())

    @property
    def time_ps(self) -> int:
        """The time since power-up."""
        return self._host.now_ps

    @property
    def frames(self) -> list[ChainFrame]:
        """Every frame so far. Empty the list if a long run need not keep them."""
        self._catch_up()
        return self._frames

    @property
    def configurations(self) -> list[ChainFrame]:
        """Every word that LE has latched into Special Mode's configuration so far."""
        self._catch_up()
        return self._configurations

    @property
    def findings(self) -> list[Finding]:
        """The first 1,000 errors and warnings of each rule."""
        self._catch_up()
        return self._findings

    @property
    def faults(self) -> int:
        """A bit for each channel with a fault that the part detects. Set it at any time."""
        return self._host.pins.led_fault.ones

    @faults.setter
    def faults(self, mask: int) -> None:
        self._require_running()
        if self._board:
            raise self._refusal("this chain has a board: use board.set_fault()")
        if not (isinstance(mask, Integral) and 0 <= int(mask) < 1 << self._report.width):
            raise self._refusal(f"faults={mask!r} does not fit {self._report.width} channels")
        self._set_conditions(Conditions(Bits(int(mask)), brownout=False, overtemp=False))

    @property
    def lit(self) -> int | None:
        """A 1 for each LED that is on now, the part's delays included; None if one is unknown."""
        self._catch_up()
        out_n = self._model.out_n
        return None if out_n.unknown else out_n.ones ^ (1 << self._report.width) - 1

    @property
    def detecting(self) -> bool:
        """Whether the chips are in detection mode."""
        self._catch_up()
        return self._model.detecting

    @property
    def gains(self) -> list[float | None]:
        """Each chip's Special Mode gain, the nearest to the host first; None if unknown."""
        self._catch_up()
        return self._run.gains()

    def on_time_ps(self) -> list[int]:
        """How long each LED has been on since the start, or since `reset_on_time`."""
        self._catch_up()
        return self._report.on_time.totals(self.time_ps)

    def reset_on_time(self) -> None:
        """Start counting each LED's time from now."""
        self._catch_up()
        self._report.on_time.reset(self.time_ps)

    def report(self) -> Summary:
        """The run so far: frames, time lit, margins, rules not judged, hints and notes."""
        self._catch_up()
        return self._run.summary_for_a_test(self.time_ps, self._notes())

    def save_waves(self, path: str | PathLike[str]) -> None:
        """Write the run so far as a VCD, for GTKWave or `ledsink check`."""
        self._catch_up()
        report = self._report
        model = ReferenceModel(report.timing, report.chips, mid_run=self._mid_run)
        self._host.history.save(Path(path), model, report.width, self.time_ps)

    def finish(self) -> None:
        """End the run. Raises AssertionError if it broke a rule."""
        __tracebackhide__ = True
        if self._is_finished:
            return
        self._catch_up()
        self._is_finished = True
        self._take(self._run.finish(self.time_ps))
        if self._swallowed:
            raise self._swallowed[0]
        if any(r.broken and (self._strict or r.severity == "error") for r in self._report.records):
            raise AssertionError(self._account())
        print(self.report().text("the chain"))
        # pytest hides what a passing test prints, but not its warnings.
        doubts = self._doubtful_reads(excused=self._power_up_reads)
        for line in [*self._broken_rules(), *(f"ledsink: {doubt}" for doubt in doubts)]:
            warnings.warn(line, stacklevel=2)

    def _account(self) -> str:
        summary = self.report()
        return "\n".join([*self._broken_rules(), summary.text("the chain")])

    def _broken_rules(self) -> list[str]:
        """A line for each broken rule, the errors first."""
        records = [record for record in self._report.records if record.broken]
        return [
            f"{record.first}" + (f" ({record.broken:,} times in all)" if record.broken > 1 else "")
            for record in sorted(records, key=lambda r: (r.severity != "error", r.first_times_ps))
        ]

    def _notes(self) -> list[str]:
        return [
            f"the timing rests on write_ps: each write is taken to last {moment(self._write_ps)}, "
            "a read of SDO and your other code no time, and each wait exactly what was asked",
            *self._doubtful_reads(),
        ]

    def _doubtful_reads(self, excused: int = 0) -> list[str]:
        host, notes = self._host, []
        if host.unknown_reads > excused:
            notes.append(
                f"{host.unknown_reads:,} of {counted(host.reads, 'read')} of SDO found it unknown"
            )
        if host.early_reads:
            notes.append(
                f"{host.early_reads:,} of {counted(host.reads, 'read')} of SDO came before it had "
                f"settled, which can take {moment(self._report.timing.sdo_settled_ps)} from an edge"
            )
        return notes

    def _wait(self, ps: int) -> None:
        if ps and self._board:
            self._host.settle()
            self._tell_board()
        self._host.wait(ps)

    def _catch_up(self) -> None:
        self._host.settle()
        self._tell_board()
        self._run.advance(self.time_ps)

    def _set_conditions(self, conditions: Conditions) -> None:
        pins = self._host.pins._replace(**conditions._asdict())
        if pins != self._host.pins and not self._is_finished:
            self._host.move(pins)
            if self.time_ps:  # so that it comes before whatever the test does next
                self._host.settle()

    def _take(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is Frame or type(event) is Configuration:
                latched = self._frames if type(event) is Frame else self._configurations
                word = None if event.word.unknown else event.word.ones
                latched.append(ChainFrame(event.time_ps, word))
            elif type(event) is Finding and event.rule not in self._report.waived:
                self._kept[event.rule] += 1
                if self._kept[event.rule] <= _FINDINGS_KEPT:
                    self._findings.append(event)

    def _tell_board(self) -> None:
        """Never call this inside a transfer, as the board may change conditions."""
        if self._board:
            self._board.follow(self._model.configuration)

    def _require_running(self) -> None:
        if self._is_finished:
            raise LedSinkError("this chain's run has ended: make a new Chain")

    def _refusal(self, problem: str) -> LedSinkError:
        """An error to raise. If a ctypes callback swallows it, `finish` raises it again."""
        error, swallowed, other_hook = LedSinkError(problem), self._swallowed, sys.unraisablehook

        def hook(unraisable: Any) -> None:
            if unraisable.exc_value is error:
                swallowed.append(error)
                sys.unraisablehook = other_hook
            other_hook(unraisable)

        if not swallowed:
            sys.unraisablehook = hook
        return error


def _picoseconds(name: str, value: Any) -> int:
    try:
        ps = operator.index(value)
    except TypeError:
        is_time = isinstance(value, float) and math.isfinite(value) and not 0 < abs(value) < 1
        ps = round(value) if is_time else -1
    if not 0 <= ps <= _LONGEST_PS:
        raise LedSinkError(f"{name}: {value!r} is not a time in picoseconds: 1 us is 1_000_000")
    return ps
