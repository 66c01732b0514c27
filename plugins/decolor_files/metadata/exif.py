"""TIFF directories, which EXIF is made of.

Values stay as the bytes they were, so tags that no library knows survive a rewrite.
"""

from __future__ import annotations

import io
import struct
from dataclasses import dataclass, field
from fractions import Fraction
from typing import BinaryIO, Literal, NamedTuple

from .resolution import Resolution

ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 274, 282, 283, 296
CAMERA, GPS, INTEROPERABILITY, MAKER_NOTE = 34665, 34853, 40965, 37500
BYTE, ASCII, SHORT, LONG, RATIONAL, UNDEFINED = 1, 2, 3, 4, 5, 7
JPEG_PREFIX = b"Exif\0\0"

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 18: 8}
_CHILDREN: dict[int | None, tuple[int, ...]] = {None: (CAMERA, GPS), CAMERA: (INTEROPERABILITY,)}
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}
_HEADER_BYTES = 8
_FARTHEST_MAKER_NOTE = 8192

Order = Literal["<", ">"]


class Value(NamedTuple):
    type: int
    data: bytes

    @property
    def length(self) -> int:
        return len(self.data) // _TYPE_BYTES[self.type]


@dataclass
class Directory:
    values: dict[int, Value] = field(default_factory=dict)
    children: dict[int, Directory] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.values) or any(self.children.values())


@dataclass
class Exif:
    order: Order = "<"
    root: Directory = field(default_factory=Directory)
    # Maker notes contain absolute offsets, so they must be written back at their original position.
    maker_note_at: int = 0
    end: int = field(default=0, compare=False)  # of the last directory or value that was read

    @classmethod
    def parse(cls, data: bytes) -> Exif:
        data = data.removeprefix(JPEG_PREFIX)
        if data[:4] not in (b"II*\0", b"MM\0*"):
            raise ValueError("no TIFF header")
        exif = cls("<" if data[:2] == b"II" else ">")
        exif.root = exif.read(io.BytesIO(data), exif._integer(data[4:8]))
        return exif

    def read(self, stream: BinaryIO, offset: int, big: bool = False, tag: int | None = None) -> Directory:
        """The directory at `offset`, without entries that point outside the data."""
        end = stream.seek(0, io.SEEK_END)
        entry = struct.Struct(self.order + ("HHQ8s" if big else "HHI4s"))
        stream.seek(min(offset, end))
        count = min(self._integer(stream.read(8 if big else 2)), (end - stream.tell()) // entry.size)
        directory, table = Directory(), stream.read(count * entry.size)
        self.end = max(self.end, stream.tell() + (8 if big else 4))
        for code, kind, length, inline in entry.iter_unpack(table):
            size, position = _TYPE_BYTES.get(kind, 0) * length, self._integer(inline)
            if size > len(inline) and position + size <= end:
                self.end = max(self.end, position + size)
            if code in _CHILDREN.get(tag, ()):
                directory.children[code] = self.read(stream, self._integer(inline[:size]), big, code)
            elif not size or kind > 12:  # pointers and BigTIFF's own types mean nothing in another file
                continue
            elif size <= len(inline):
                directory.values[code] = Value(kind, inline[:size])
            elif position + size <= end:
                stream.seek(position)
                directory.values[code] = Value(kind, stream.read(size))
                if code == MAKER_NOTE and _HEADER_BYTES <= position <= _FARTHEST_MAKER_NOTE:
                    self.maker_note_at = position
        return directory

    def to_bytes(self) -> bytes:
        note = self.root.children.get(CAMERA, Directory()).values.get(MAKER_NOTE)
        body = bytes(self.maker_note_at - _HEADER_BYTES) + note.data if note and self.maker_note_at else b""
        start = _HEADER_BYTES + len(body) + len(body) % 2
        header = (b"II*\0" if self.order == "<" else b"MM\0*") + struct.pack(self.order + "I", start)
        return (header + body).ljust(start, b"\0") + self.pack(self.root, start, self.maker_note_at)

    def pack(self, directory: Directory, offset: int, maker_note_at: int = 0) -> bytes:
        """The directory with its values and children, for storing at the even position `offset`."""
        codes = sorted([*directory.values, *(code for code, child in directory.children.items() if child)])
        table, tail = struct.pack(self.order + "H", len(codes)), b""
        for code in codes:
            position = offset + 2 + 12 * len(codes) + 4 + len(tail)
            if code in directory.children:
                table += struct.pack(self.order + "HHII", code, LONG, 1, position)
                tail += self.pack(directory.children[code], position, maker_note_at)
                continue
            value = directory.values[code]
            table += struct.pack(self.order + "HHI", code, value.type, value.length)
            if len(value.data) <= 4:
                table += value.data.ljust(4, b"\0")
            elif code == MAKER_NOTE and maker_note_at:
                table += struct.pack(self.order + "I", maker_note_at)
            else:
                table += struct.pack(self.order + "I", position)
                tail += value.data + bytes(len(value.data) % 2)
        return table + bytes(4) + tail

    def number(self, code: int) -> float:
        """A tag of the main directory, or 0 if it is absent or no number."""
        kind, data = self.root.values.get(code, (0, b""))
        if kind == RATIONAL:
            top, bottom = struct.unpack_from(self.order + "II", data)
            return top / bottom if bottom else 0
        return self._integer(data[: _TYPE_BYTES[kind]]) if kind in (SHORT, LONG) else 0

    def integer_value(self, number: int, kind: int = SHORT) -> Value:
        return Value(kind, struct.pack(self.order + ("H" if kind == SHORT else "I"), number))

    def resolution(self) -> Resolution | None:
        scale = _UNITS_PER_INCH.get(int(self.number(RESOLUTION_UNIT) or 2))
        return Resolution.stated(self.number(X_RESOLUTION), self.number(Y_RESOLUTION), scale)

    def set_resolution(self, resolution: Resolution) -> None:
        for code, number in ((X_RESOLUTION, resolution.x), (Y_RESOLUTION, resolution.y)):
            ratio = Fraction(min(number, 2**31)).limit_denominator(max(1, min(10_000, int(2**31 / number))))
            data = struct.pack(self.order + "II", ratio.numerator, ratio.denominator)
            self.root.values[code] = Value(RATIONAL, data)
        self.root.values[RESOLUTION_UNIT] = self.integer_value(2 if resolution.per_inch else 1)

    def _integer(self, data: bytes) -> int:
        return int.from_bytes(data, "little" if self.order == "<" else "big")
