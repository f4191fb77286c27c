"""What the library leaves out of an FST: declared ranges, pauses, and the ends of its time axis."""

import gzip
import io
import zlib
from typing import BinaryIO

import lz4.block

from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.vcd_text import VcdHeader

_HEADER, _BLACKOUT, _NAMES_GZIP, _NAMES_LZ4, _NAMES_LZ4_TWICE, _WRAPPER = 0, 2, 4, 6, 7, 254
_ATTRIBUTE, _END_ATTRIBUTE, _SCOPE, _UPSCOPE = 252, 253, 254, 255
_MOST_NAME_BYTES = 1 << 28


def read_fst_header(capture: Capture) -> VcdHeader:
    header = VcdHeader()
    try:
        with capture.path.open("rb") as file:
            if file.read(17)[0] == _WRAPPER:
                _read_blocks(gzip.GzipFile(fileobj=file), header)
            else:
                file.seek(0)
                _read_blocks(file, header)
    except (
        IndexError,
        ValueError,
        EOFError,
        OSError,
        OverflowError,
        zlib.error,
        lz4.block.LZ4BlockError,
    ):
        raise capture.refuse("damaged or unfinished FST: its blocks cannot be read") from None
    return header


def _read_blocks(file: BinaryIO | gzip.GzipFile, header: VcdHeader) -> None:
    while len(head := file.read(9)) == 9 and (size := int.from_bytes(head[1:], "big") - 8) >= 0:
        kind = head[0]
        if kind == _HEADER:
            block = file.read(size)
            header.last_stamp = int.from_bytes(block[8:16], "big")
            header.time_zero = int.from_bytes(block[313:321], "big", signed=True)
        elif kind == _BLACKOUT:
            entries, stamp = io.BytesIO(file.read(size)), 0
            for _ in range(_varint(entries)):
                is_on = bool(entries.read(1)[0])
                stamp += _varint(entries)
                header.switch_dump(stamp, is_on)
        elif kind in (_NAMES_GZIP, _NAMES_LZ4, _NAMES_LZ4_TWICE):
            _read_names(io.BytesIO(_unpacked(kind, file.read(size))), header)
        else:
            file.seek(size, io.SEEK_CUR)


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


def _read_names(names: io.BytesIO, header: VcdHeader) -> None:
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
            header.declare(scopes, _string(names))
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
