"""Opens a recording, whose format is told from its content."""

from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink_tools.recordings import archives, csv, gzipped, vcd
from ledsink_tools.recordings.capture import Capture

# Each gives None for a file that is not its own, and loads its libraries only for one that is.
_READERS = (archives.open_if_own, vcd.open_if_own, csv.open_if_own)


def open_capture(path: Path, sample_rate: float | None) -> Capture:
    if path.exists() and not path.is_file():
        raise LedSinkError(f"{path}: not an ordinary file: save the recording to one")
    file = Capture(path, sample_rate)
    return gzipped.open_if_own(file, _ask_readers) or _ask_readers(file)


def _ask_readers(file: Capture) -> Capture:
    if not file.head_text.strip():
        raise file.refuse("the file is empty")
    for open_if_own in _READERS:
        if capture := open_if_own(file):
            return capture
    raise file.refuse("not a VCD, FST, GHW, .sr, .dsl or CSV file: export it as one")
