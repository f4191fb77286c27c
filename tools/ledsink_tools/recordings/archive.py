"""Zipped sessions: opening one within the limits on size, and the INI text that describes it."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import MAX_LINE_BYTES, MAX_UNPACKED_BYTES, Capture

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@contextmanager
def archive_of(capture: Capture) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(capture.path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise capture.refuse(
                    f"it unpacks to over the limit of {MAX_UNPACKED_BYTES >> 30} GiB"
                )
            yield archive
    except (*_DAMAGE, configparser.Error) as error:
        if isinstance(error, LedSinkError):
            raise
        cause = " ".join(str(error).split())
        raise capture.refuse(f"damaged {capture.format} session: {cause}") from None


def ini_section(
    capture: Capture, archive: zipfile.ZipFile, member: str, name: str
) -> dict[str, str]:
    if archive.getinfo(member).file_size > MAX_LINE_BYTES:
        raise capture.refuse(f"its {member} is over the limit of {MAX_LINE_BYTES >> 20} MiB")
    parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
    # Old versions indent some keys, which would make them part of the value above.
    parser.read_string(re.sub(r"(?m)^[ \t]+", "", archive.read(member).decode(errors="replace")))
    return dict(parser[name]) if parser.has_section(name) else {}
