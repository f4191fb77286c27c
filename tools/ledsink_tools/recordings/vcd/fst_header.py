"""What the library leaves out of an FST: declared ranges, pauses, and the ends of its time axis."""

import gzip
import io
import zlib
from typing import BinaryIO

import lz4.block

from ledsink_tools.recordings.capture import MAX_PS, Capture
from ledsink_tools.recordings.vcd.header import Header, split_index

_HEADER, _BLACKOUT, _NAMES_GZIP, _NAMES_LZ4, _NAMES_LZ4_TWICE, _WRAPPER = 0, 2, 4, 6, 7, 254
_ATTRIBUTE, _END_ATTRIBUTE, _SCOPE, _UPSCOPE = 252, 253, 254, 255
_MOST_NAME_BYTES = 1 << 28
_DAMAGE = (IndexError, ValueError, EOFError, OSError, OverflowError, zlib.error)

Ranges = dict[str, list[tuple[int, int] | None]]  # by full name, in the order declared


def read_fst_header(capture: Capture) -> tuple[Header, Ranges]:
    if capture.head[0] == _WRAPPER:
        capture.require_unpackable(int.from_bytes(capture.head[9:17], "big"))
    try:
        with capture.path.open("rb") as file:
            if capture.head[0] != _WRAPPER:
                return _read_blocks(file)
            file.seek(17)
            return _read_blocks(gzip.GzipFile(fileobj=file))
    except (*_DAMAGE, lz4.block.LZ4BlockError):
        raise capture.refuse("damaged or unfinished FST: its blocks cannot be read") from None


def _read_blocks(file: BinaryIO | gzip.GzipFile) -> tuple[Header, Ranges]:
    header, ranges = Header(), Ranges()
    while len(head := file.read(9)) == 9 and (size := int.from_bytes(head[1:], "big") - 8) >= 0:
        kind = head[0]
        if kind == _HEADER:
            block = file.read(size)
            header.last_stamp = min(int.from_bytes(block[8:16], "big"), MAX_PS)
            header.time_zero = int.from_bytes(block[313:321], "big", signed=True)
        elif kind == _BLACKOUT:
            entries, stamp = io.BytesIO(file.read(size)), 0
            for _ in range(_varint(entries)):
                is_on = bool(entries.read(1)[0])
                stamp += _varint(entries)
                header.switch(min(stamp, MAX_PS), is_on)
        elif kind in (_NAMES_GZIP, _NAMES_LZ4, _NAMES_LZ4_TWICE):
            _read_names(io.BytesIO(_unpacked(kind, file.read(size))), ranges)
        else:
            file.seek(size, io.SEEK_CUR)
    return header, ranges


def _unpacked(kind: int, block: bytes) -> bytes:
    """A block of names starts with its unpacked size."""
    size, stream = int.from_bytes(block[:8], "big"), io.BytesIO(block[8:])
    sizes = [_varint(stream), size] if kind == _NAMES_LZ4_TWICE else [size]
    if max(sizes) > _MOST_NAME_BYTES:
        raise ValueError("no list of names is this long")
    if kind == _NAMES_GZIP:
        return gzip.GzipFile(fileobj=stream).read(size)
    data = stream.read()
    for size in sizes:
        data = lz4.block.decompress(data, size)
    return data


def _read_names(names: io.BytesIO, ranges: Ranges) -> None:
    scopes: list[str] = []
    while tag := names.read(1):
        if tag[0] == _SCOPE:
            names.read(1)
            scopes.append(_string(names))
            _string(names)
        elif tag[0] == _UPSCOPE:
            del scopes[-1:]
        elif tag[0] == _ATTRIBUTE:
            names.read(2)
            _string(names)
            _varint(names)
        elif tag[0] != _END_ATTRIBUTE:
            names.read(1)
            name, bits = split_index(_string(names))
            ranges.setdefault(".".join([*filter(None, scopes), name]), []).append(bits)
            _varint(names)
            _varint(names)


def _string(stream: io.BytesIO) -> str:
    text = bytearray()
    while byte := stream.read(1)[0]:
        text.append(byte)
    return text.decode(errors="replace")


def _varint(stream: io.BytesIO) -> int:
    value = shift = 0
    while (byte := stream.read(1)[0]) & 0x80:
        value |= (byte & 0x7F) << shift
        shift += 7
    return value | byte << shift
