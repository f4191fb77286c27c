"""All that a chain's pins have done. It is kept on disk, so that memory does not grow."""

import os
import pickle
import weakref
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TextIO

from ledsink.chip.reference import ReferenceModel
from ledsink.drafts import whole_file
from ledsink.events import OutputChange, Pins, SdoChange
from ledsink.firmware.spi import Transfer
from ledsink.rules.reporter import Event

_BATCH = 1024


class History:
    def __init__(self) -> None:
        self._file = TemporaryFile()  # noqa: SIM115 (it lives as long as this does)
        weakref.finalize(self, self._file.close)
        self._latest: list[tuple[int, Pins] | Transfer] = []

    def add(self, entry: tuple[int, Pins] | Transfer) -> None:
        self._latest.append(entry)
        if len(self._latest) == _BATCH:
            self._file.seek(0, os.SEEK_END)
            pickle.dump(self._latest, self._file)
            self._latest = []

    def save(self, path: Path, model: ReferenceModel, width: int, end_ps: int) -> None:
        """Write the pins as a VCD, with the outputs that a fresh `model` gives for them."""
        with whole_file(path, make_folder=False) as file:
            self._write(file, model, width, end_ps)

    def _write(self, file: TextIO, model: ReferenceModel, width: int, end_ps: int) -> None:
        from vcd import VCDWriter  # late: most runs save no waves

        writer = VCDWriter(file, timescale="1 ps", date="", version="ledsink Chain")
        pins = [writer.register_var("pins", name, "wire", 1) for name in ("CLK", "SDI", "LE", "OE")]
        sdo: Any = writer.register_var("pins", "SDO", "wire", 1)
        # With these, `ledsink check` knows what the board did to the chips.
        brownout: Any = writer.register_var("pins", "brownout", "wire", 1)
        overtemp: Any = writer.register_var("pins", "overtemp", "wire", 1)
        led_fault: Any = writer.register_var("pins", "led_fault", "wire", width)
        out_n: Any = writer.register_var("model", "out_n", "wire", width)

        def show(events: list[Event]) -> None:
            for event in events:
                if type(event) is SdoChange:
                    writer.change(sdo, event.time_ps, event.level)
                elif type(event) is OutputChange:
                    writer.change(out_n, event.time_ps, event.out_n.binary(width))

        for time_ps, changes in groupby(self._changes(), lambda change: change[0]):
            *_, (_, levels) = changes
            show(model.step(time_ps, levels))
            for variable, level in zip(pins, levels[:4], strict=True):
                writer.change(variable, time_ps, level)
            writer.change(brownout, time_ps, levels.brownout)
            writer.change(overtemp, time_ps, levels.overtemp)
            writer.change(led_fault, time_ps, levels.led_fault.binary(width))
        show(model.advance(end_ps))
        writer.close(end_ps + 1)

    def _changes(self) -> Iterator[tuple[int, Pins]]:
        pins = Pins()
        for entry in self._entries():
            if isinstance(entry, Transfer):
                for time_ps, clk, sdi in entry.changes(pins.clk, pins.sdi):
                    pins = pins._replace(clk=clk, sdi=sdi)
                    yield time_ps, pins
            else:
                pins = entry[1]
                yield entry

    def _entries(self) -> Iterator[tuple[int, Pins] | Transfer]:
        size = self._file.seek(0, os.SEEK_END)
        self._file.seek(0)
        while self._file.tell() < size:
            yield from pickle.load(self._file)
        yield from self._latest
