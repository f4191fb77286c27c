"""A simulation as a recording, which is made as it is read."""

import itertools
import math
import pickle
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from ledsink.errors import LedSinkError
from ledsink.quantities import moment
from ledsink_tools.recordings.capture import CODES, Capture, Chunk, Tap, changed_rows
from ledsink_tools.run import printed
from ledsink_tools.run.design import Design, Program
from ledsink_tools.run.feedback import SdoFeedback
from ledsink_tools.run.hookup import Hookup
from ledsink_tools.run.pin_text import PinDump, PinLines
from ledsink_tools.run.process import BEAT_CYCLES, READ_BYTES, Process
from ledsink_tools.run.stimulus import Stimulus, reset_cycles

HANG_SECONDS = 15
_NAP_SECONDS = 0.02
_FIRST_SLICE, _LONGEST_SLICE = 1 << 11, 1 << 15  # in cycles
_NUMBERS = itertools.count()  # a proof makes several simulations in one folder


class Simulation(Capture):
    """A running design, read in slices that end at fixed times, so that runs are repeatable."""

    heading = "design"

    def __init__(
        self,
        design: Design,
        hookup: Hookup,
        program: Program,
        stimulus: Stimulus,
        new_feedback: Callable[[], SdoFeedback] | None,
        until_ps: int | None,
    ) -> None:
        super().__init__(Path(design.top), None, f"simulated with {program.simulator}")
        self.signals = [port.signal for port in design.ports]
        self.has_finished = False  # the design ended the simulation itself
        self._breakdown: str | None = None
        self._design, self._hookup, self._program = design, hookup, program
        self._stimulus, self._new_feedback, self.until_ps = stimulus, new_feedback, until_ps
        self._spool = program.folder / f"ledsink.{next(_NUMBERS)}.chunks"
        self._live: Generator[Chunk, None, None] | None = None
        self._log: Path | None = None

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        """The first call runs the design. A later one gives the same again."""
        assert list(taps) == self._hookup.taps
        if self._live:
            return self._spooled()
        self._live = self._slices()
        return self._live

    def refuse(self, problem: str) -> LedSinkError:
        return self._design.refuse(problem)

    def close(self) -> None:
        if self._live:
            self._live.close()

    def dump_design(self) -> Path:
        """Runs it again up to the same end, with all its signals in a VCD."""
        program = self._design.with_waves(self._program, (self.end_ps or 0) + 1)
        with closing(self._records(program)) as blocks:
            for _ in blocks:
                self.progress("simulating again, for the design's own waves")
        # A design that has its own $dumpfile may have chosen the name.
        if dumps := list(program.folder.glob("*.vcd")):
            return max(dumps, key=lambda path: path.stat().st_size)
        raise self.refuse(f"the simulator wrote no waves: {self.last_words()}")

    def last_words(self) -> str:
        """The end of what the design and its simulator printed."""
        lines = printed.last_lines(self._log, self._heard_ps) if self._log else ""
        return self._design.in_users_words(lines)

    def complaints(self) -> list[str]:
        lines = printed.complaints(self._log, self._heard_ps) if self._log else ()
        return [self._design.in_users_words(line) for line in lines]

    @property
    def breakdown(self) -> str | None:
        """The hang or the error that cut the run short."""
        return self._breakdown if self.has_finished else None

    @property
    def _heard_ps(self) -> float:
        return math.inf if self.has_finished else self.end_ps or 0

    def _spooled(self) -> Iterator[Chunk]:
        with self._spool.open("rb") as spool:
            while spool.peek(1):
                yield pickle.load(spool)

    def _slices(self) -> Generator[Chunk, None, None]:
        ends_ps = self._slice_ends_ps()
        end_ps, unread = next(ends_ps), bytearray()
        held = Chunk(np.zeros(1, np.int64), np.full((1, len(self._hookup.taps)), CODES["x"], "u1"))
        beat_ps, has_ended = self._hookup.clocks[0].edge_ps(2 * BEAT_CYCLES), False
        form = self._form_of(self._program)
        with closing(self._records(self._program)) as blocks, self._spool.open("wb", 0) as spool:
            while not has_ended:
                has_ended = (block := next(blocks, None)) is None
                unread += block or b""
                # A beat later, all that the design printed in the slice is in the log.
                if block and form.last_time_ps(block) <= end_ps + beat_ps:
                    continue
                held = _settled(held, self._without_our_zeros(form.parsed(unread)))
                unread = bytearray()
                last_ps = int(held.times[-1])
                while len(held.times) and (end_ps + beat_ps < last_ps or has_ended):
                    self.has_finished = end_ps >= last_ps
                    is_last = end_ps == self.until_ps or self.has_finished
                    chunk, held = self._split(held, min(end_ps, last_ps), is_last)
                    pickle.dump(chunk, spool)
                    yield chunk
                    if is_last:
                        return
                    end_ps = next(ends_ps)

    def _split(self, held: Chunk, end_ps: int, is_last: bool) -> tuple[Chunk, Chunk]:
        """A slice ends with its last frame, so that a run that stops there ends with one."""
        count = int(held.times.searchsorted(end_ps, "right"))
        if not is_last and (le := self._hookup.wiring.pins.get("le")):
            levels = held.levels[:count, self._hookup.taps.index(le)] ^ le.inverted
            falls = np.flatnonzero((levels[:-1] == 1) & (levels[1:] == 0))
            count = int(falls[-1]) + 2 if len(falls) else count
        self.end_ps = end_ps if is_last else int(held.times[count - 1])
        chunk = held.rows(slice(count))
        return chunk.rows(changed_rows(list(chunk.levels.T))), held.rows(slice(count, None))

    def _slice_ends_ps(self) -> Iterator[int]:
        cycles, clock = _FIRST_SLICE + reset_cycles(self._hookup), self._hookup.clocks[0]
        while True:
            end_ps = clock.edge_ps(2 * cycles)
            yield min(end_ps, self.until_ps or end_ps)
            cycles += min(max(_FIRST_SLICE, cycles // 2), _LONGEST_SLICE)

    def _without_our_zeros(self, chunk: Chunk) -> Chunk:
        if self._hookup.resets and (self._hookup.starts_at_zero or not self._program.has_unknowns):
            # These zeros are ours, and not levels that the design chose: its reset gives those.
            reset_ps = self._hookup.clocks[0].edge_ps(2 * reset_cycles(self._hookup) - 2)
            chunk.levels[chunk.times < reset_ps] = CODES["x"]
        return chunk

    def _form_of(self, program: Program) -> PinDump | PinLines:
        return (PinDump if program.dumps_pins else PinLines)(len(self._hookup.taps))

    def _records(self, program: Program) -> Generator[bytes, None, None]:
        """Whole records of pins, until the bench ends."""
        form = self._form_of(program)
        process = Process(program, self._stimulus, len(self._hookup.stimulus_bits))
        self._log, feedback = process.log, self._new_feedback and self._new_feedback()
        rest, now_ps, waited, is_behind = b"", 0, 0.0, False
        try:
            while True:
                started = time.monotonic()
                if not (feedback or is_behind):  # each waking of ours costs the simulator time
                    time.sleep(_NAP_SECONDS)
                if (text := process.read()) is None:
                    break
                is_behind = len(text) == READ_BYTES
                whole, end, rest = (rest + text).rpartition(form.record_end)
                waited += time.monotonic() - started
                if block := whole + end:
                    if form.last_time_ps(block) > now_ps:
                        now_ps, waited = form.last_time_ps(block), 0
                    if feedback:
                        feedback.take(block.splitlines(), process.answer)
                    yield block
                if waited > HANG_SECONDS:
                    self._breakdown = (
                        f"the simulation hangs soon after {moment(now_ps)}: its time has stood "
                        f"still for {HANG_SECONDS} s. Look for a combinational loop, or for a loop "
                        "or an `always` with no delay in it"
                    )
                    return
            if process.status:
                stop = f"the simulation stopped with an error after {moment(now_ps)}"
                words = self._design.in_users_words(printed.last_lines(process.log, math.inf))
                self._breakdown = f"{stop}:\n{words or f'status {process.status}'}"
        finally:
            process.stop()


def _settled(earlier: Chunk, later: Chunk) -> Chunk:
    """Join two chunks, keeping only the last levels of each instant."""
    times = np.concatenate([earlier.times, later.times])
    kept = np.flatnonzero(np.append(times[1:] != times[:-1], True))
    return Chunk(times[kept], np.concatenate([earlier.levels, later.levels])[kept])
