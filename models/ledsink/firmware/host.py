"""A host's pins in time, on a run of the reference model."""

from collections.abc import Callable

from ledsink.bits import Bits
from ledsink.events import KEY_EDGES, Level, Pins
from ledsink.firmware.history import History
from ledsink.firmware.spi import Transfer
from ledsink.report.run import Run
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event


class Host:
    """Collects the pin changes at one time into an instant, and steps the model when it is over."""

    def __init__(self, run: Run, on_events: Callable[[list[Event]], None]) -> None:
        self._run, self._model, self._on_events = run, run.model, on_events
        self._settles_ps = run.report.timing.sdo_settled_ps
        self.history = History()
        self.now_ps = 0
        self.pins = self._taken = Pins("0", "0", "0", "1")
        self.history.add((0, self.pins))
        self._taken_ps, self._is_pending = -1, True
        self.reads = self.unknown_reads = self.early_reads = 0
        self._last_edge_ps: int | None = None
        self._steady_edges, self._sample = 0, ("x", "x")  # edges in a row with this LE and OE
        # Half a clock at which a bit broke no rule, and whether SDI had moved for that bit.
        self._legal: dict[int, bool] = {}

    def move(self, pins: Pins) -> None:
        if pins != self.pins:
            self._move(pins)
            self.history.add((self.now_ps, pins))

    def wait(self, ps: int) -> None:
        if ps:
            self.settle()
            self.now_ps += ps

    def settle(self) -> list[Event]:
        """Step the model through the present instant."""
        if not self._is_pending:
            return []
        old, pins = self._taken, self.pins
        if old.clk == "0" and pins.clk == "1" and self.now_ps:
            sample = old.le, old.oe_n
            self._steady_edges = self._steady_edges + 1 if sample == self._sample else 1
            self._sample, self._last_edge_ps = sample, self.now_ps
        self._taken, self._taken_ps, self._is_pending = pins, self.now_ps, False
        if events := self._run.step(self.now_ps, pins):
            self._on_events(events)
        return events

    def read_sdo(self) -> Level:
        if not self.now_ps:
            self.settle()
        self._run.advance(self.now_ps)
        level = self._model.sdo
        self.reads += 1
        self.unknown_reads += level == "x"
        if self._last_edge_ps is not None:
            self.early_reads += self.now_ps - self._last_edge_ps < self._settles_ps
        return level

    def is_on_an_edge(self) -> bool:
        return self._is_pending and (self._taken.clk, self.pins.clk) == ("0", "1")

    def send(self, transfer: Transfer) -> int:
        """Play a transfer, and return the bits sampled from SDO, with 0 for an unknown one."""
        steps = transfer.steps()
        if steps:
            self._step(transfer, 0)
        transfer = transfer._replace(start_ps=self.now_ps)  # step 0 may have taken 1 ps
        self.history.add(transfer)
        received, bit, step, is_legal = 0, 0, 1, True
        while step in steps:
            self.wait(transfer.time_ps(step) - self.now_ps)
            is_sampling = step == transfer.sampling_step(bit)
            if is_sampling:
                received = received << 1 | (self.read_sdo() == "1")
            self._step(transfer, step)
            if is_sampling or step < steps[-1]:  # the last may share its instant with what follows
                is_legal &= not any(type(event) is Finding for event in self.settle())
            if is_sampling and transfer.samples_as_clk_rises:
                if bit and is_legal:
                    moved = (transfer.word >> transfer.bits - 1 - bit) % 4 in (1, 2)
                    self._legal = {
                        transfer.half_ps: moved or self._legal.get(transfer.half_ps, False)
                    }
                is_legal = True
                if (rest := transfer.bits - 1 - bit) > 1 and self._may_skip(transfer, rest):
                    received = received << rest | self._skip(transfer, rest)
                    bit, step = bit + rest, step + 2 * rest
            bit, step = bit + is_sampling, step + 1
        self.wait(transfer.end_ps - self.now_ps)
        return received

    def _move(self, pins: Pins) -> None:
        # A pulse of no width would vanish. One of 1 ps breaks the rule that it should.
        levels = zip(self._taken[:4], self.pins[:4], pins[:4], strict=True)
        if self._is_pending and any(old != now != new for old, now, new in levels):
            self.settle()
        if self._taken_ps == self.now_ps:
            self.now_ps += 1
        self.pins, self._is_pending = pins, True

    def _step(self, transfer: Transfer, step: int) -> None:
        clk, sdi = transfer.levels(step, self.pins.clk, self.pins.sdi)
        if (clk, sdi) != self.pins[:2]:
            self._move(Pins(clk, sdi, *self.pins[2:]))

    def _may_skip(self, transfer: Transfer, bits: int) -> bool:
        """Whether the last `bits` would only shift, at times that are known to break no rule."""
        moves_legally = self._legal.get(transfer.half_ps)
        is_level = transfer.word % (2 << bits) in (0, (2 << bits) - 1)
        return (
            moves_legally is not None
            and (moves_legally or is_level)
            and 2 * transfer.half_ps >= self._settles_ps
            and self._steady_edges >= KEY_EDGES
            and self.pins.le == "0"
            and not self.pins.brownout
            and self._model.only_shifts
            and not self._run.report.wants_each_bit
        )

    def _skip(self, transfer: Transfer, bits: int) -> int:
        """Shift the last `bits` at once, from just after an edge to just after the last one."""
        period_ps = 2 * transfer.half_ps
        word = Bits(transfer.word % (1 << bits))
        seen = self._model.skip_shifting(self.now_ps, period_ps, word, bits)
        self.now_ps = self._taken_ps = self._last_edge_ps = self.now_ps + bits * period_ps
        self.pins = self._taken = self.pins._replace(sdi="01"[transfer.word & 1])
        self.reads += bits
        self.unknown_reads += seen.unknown.bit_count()
        return seen.ones
