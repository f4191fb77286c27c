"""Opens a recording, whose format is told from its content."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink_tools.recordings import archives, csv, gzipped, vcd
from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.joined import JoinedCapture

# Each reader returns None for another format, and loads its libraries only for its own.
_READERS = (archives.open_if_own, vcd.open_if_own, csv.open_if_own)


def open_captures(paths: Sequence[Path], sample_rate: float | None) -> Capture:
    """Several files are taken as the channels of one recording."""
    for one, other in combinations(paths, 2):
        if one.samefile(other):
            raise LedSinkError(f"{other}: this file is given twice")
    files = [open_capture(path, sample_rate) for path in paths]
    return JoinedCapture(files) if len(files) > 1 else files[0]


def open_capture(path: Path, sample_rate: float | None) -> Capture:
    if path.exists() and not path.is_file():
        raise LedSinkError(f"{path}: not an ordinary file: save the recording to one")
    file = Capture(path, sample_rate)
    return gzipped.open_if_own(file, _ask_readers, _is_text) or _ask_readers(file)


def _is_text(start: Capture) -> bool:
    """Whether a file's start is plain text. Refuses early a start that cannot be a recording."""
    if start.head.startswith(archives.ZIP_MARK):
        return False
    if format := vcd.format_of(start):
        return format == "VCD"
    return bool(_ask_readers(start))


def _ask_readers(file: Capture) -> Capture:
    if not file.head_text.strip():
        raise file.refuse("the file is empty")
    for open_if_own in _READERS:
        if capture := open_if_own(file):
            return capture
    raise file.refuse("not a VCD, FST, GHW, .sr, .dsl or CSV file: export it as one")
