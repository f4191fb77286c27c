"""Dumps of value changes: VCD, and its binary relatives FST and GHW."""

import re

from ledsink_tools.recordings.capture import GZIP_MARK, Capture
from ledsink_tools.recordings.vcd.reader import VcdCapture

_FST_MARK = b"\x00" + (329).to_bytes(8, "big")
_KEYWORD = r"(?m)^\s*\$(date|version|timescale|comment|scope|var|enddefinitions)\b"


def format_of(file: Capture) -> str | None:
    head = file.head
    if head.startswith(_FST_MARK) or (head[:1] == b"\xfe" and head[17:19] == GZIP_MARK):
        return "FST"
    if head.startswith(b"GHDLwave"):
        return "GHW"
    return "VCD" if re.search(_KEYWORD, file.head_text) else None


def open_if_own(file: Capture) -> Capture | None:
    if (format := format_of(file)) == "FST":
        from ledsink_tools.recordings.vcd.binary import FstCapture

        return FstCapture(file, format)
    if format == "GHW":
        from ledsink_tools.recordings.vcd.ghw import GhwCapture

        return GhwCapture(file, format)
    return VcdCapture(file, format) if format else None
