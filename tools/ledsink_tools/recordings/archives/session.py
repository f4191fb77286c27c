"""What zipped sessions have in common: INI text that describes them, and a bit for each sample."""

import configparser
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from zipfile import BadZipFile, ZipFile

import numpy as np

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import (
    MAX_LINE_BYTES,
    Capture,
    Chunk,
    Codes,
    Tap,
    changed_rows,
    stated_rate,
)

_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, configparser.Error)


@contextmanager
def archive_of(file: Capture) -> Iterator[ZipFile]:
    try:
        with ZipFile(file.path) as archive:
            file.require_unpackable(sum(member.file_size for member in archive.infolist()))
            yield archive
    except LedSinkError:
        raise
    except _DAMAGE as error:
        cause = " ".join(str(error).split())
        raise file.refuse(f"damaged {file.format or 'zipped'} session: {cause}") from None


class SessionCapture(Capture):
    """A signal's key is its bit in a sample."""

    FORMAT: str
    DESCRIPTION: str  # the member with the INI text, by which a session is known
    SECTION: str

    def __init__(self, file: Capture) -> None:
        super().__init__(file.path, file.sample_rate, self.FORMAT, file.packed_path, file.notes)
        parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
        with archive_of(self) as archive:
            if archive.getinfo(self.DESCRIPTION).file_size > MAX_LINE_BYTES:
                limit = f"the limit of {MAX_LINE_BYTES >> 20} MiB"
                raise self.refuse(f"its {self.DESCRIPTION} is over {limit}")
            text = archive.read(self.DESCRIPTION).decode(errors="replace")
            # Old versions indent some keys, which would make them part of the value above.
            parser.read_string(re.sub(r"(?m)^[ \t]+", "", text))
            settings = dict(parser[self.SECTION]) if parser.has_section(self.SECTION) else {}
            probes = {
                int(key[5:]): name
                for key, name in settings.items()
                if re.fullmatch(r"probe\d{1,4}", key)
            }
            self._describe(settings, probes, set(archive.namelist()))
        self.use_rate(stated_rate(settings.get("samplerate", "")), "the session has no sample rate")

    def _describe(self, settings: dict[str, str], probes: dict[int, str], names: set[str]) -> None:
        """Sets the signals. `names` are the archive's members."""
        raise NotImplementedError

    def _blocks(self, archive: ZipFile, wanted: list[int]) -> Iterator[Sequence[Codes]]:
        """The samples in blocks, with an array for each `wanted` byte of a sample."""
        raise NotImplementedError

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        places = [divmod(tap.signal.key, 8) for tap in taps]
        masks = {byte: sum({1 << bit for at, bit in places if at == byte}) for byte, _ in places}
        done, last = 0, None
        with archive_of(self) as archive:
            for block in self._blocks(archive, list(masks)):
                columns = list(map(np.bitwise_and, block, masks.values()))
                first, final = ([column[end] for column in columns] for end in (0, -1))
                rows = changed_rows(columns)[int(first == last) :]
                changed = dict(zip(masks, (column.take(rows) for column in columns), strict=True))
                levels = np.array([changed[byte] & 1 << bit != 0 for byte, bit in places])
                yield Chunk(self.to_ps(rows + done, self.period_ps), levels.view(np.uint8).T)
                done, last = done + len(columns[0]), final
                self.progress(f"read {done:,} samples")
        self.end_ps = round(max(done - 1, 0) * self.period_ps)
