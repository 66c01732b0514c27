"""Decodes a JPEG and detects missing data.

Where data runs out, libjpeg carries on with blank blocks, and its bindings drop the warning. So a suspect
file is decoded again with filler after its data: a complete picture never reads the filler, and so comes out
the same.
"""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import imagecodecs
import numpy as np

from ..picture import Pixels, with_channels
from ..problem import Problem

END = b"\xff\xd9"

_END, _SCAN, _RESTARTS, _APP0, _APP14 = 0xD9, 0xDA, 0xDD, 0xE0, 0xEE
_FRAME_HEADERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_PROGRESSIVE, _LOSSLESS, _ARITHMETIC = 2, 3, 8  # in the low bits of those markers
_MARKER = re.compile(rb"\xff[^\0\x01\xd0-\xd8\xff]")  # not stuffing, fill, or one that has no length
_RESTART = re.compile(rb"\xff\xff{0,8}([\xd0-\xd7])")  # with any fill before it
# Filler differs from libjpeg's zero padding in its first bit, and is longer than any one MCU can consume.
_NOISE = bytes(range(215, 0, -13)) * 120
_FILLER = _NOISE + b"".join(bytes([0xFF, 0xD0 + number]) + _NOISE for number in range(8))
_MISSING = "part of the picture's data is missing"


@dataclass
class Markers:
    """What a JPEG's markers say about its coding and layout."""

    process: int = 0  # the frame header's marker
    pixels: int = 0
    components: bytes = b""  # for each, its number, sampling factors and table
    says_ycbcr: bool | None = None
    has_restarts: bool = False
    scans: list[tuple[bytes, int, int]] = field(default_factory=list)  # header, and where the data lies
    end: int | None = None  # just after the end mark

    @property
    def progressive(self) -> bool:
        return self.process % 4 == _PROGRESSIVE

    @property
    def lossless(self) -> bool:
        return self.process % 4 == _LOSSLESS


def read_markers(data: bytes) -> Markers:
    """Walk the file's segments, and refuse the kinds of JPEG that imagecodecs decodes wrongly."""
    found = Markers()
    for marker, body, end, following in _segments(data):
        if marker == _END:
            found.end = end
            break
        if marker in _FRAME_HEADERS and len(body) > 6:
            if found.process:  # another picture, after one that has no end mark
                break
            if body[0] != 8:
                raise Problem(f"{body[0]}-bit JPEG cannot be read; export it as TIFF first")
            found.process, found.components = marker, body[6:]
            found.pixels = int.from_bytes(body[1:3], "big") * int.from_bytes(body[3:5], "big")
        elif marker == _SCAN:
            found.scans.append((body, end, following))
        elif marker == _RESTARTS:
            found.has_restarts |= any(body)
        elif marker == _APP0 and body.startswith(b"JFIF\0"):
            found.says_ycbcr = True
        elif marker == _APP14 and body.startswith(b"Adobe") and found.says_ycbcr is None:
            found.says_ycbcr = body[11:12] != b"\0"
    # libjpeg takes lossless samples for RGB. Unmarked YCbCr shows in its sampling factors.
    sampling = found.components[1::3]
    is_ycbcr = set(sampling) != {0x11} if found.says_ycbcr is None else found.says_ycbcr
    if found.lossless and len(sampling) > 1 and is_ycbcr:
        raise Problem("lossless YCbCr JPEG cannot be read; export it as PNG or TIFF first")
    return found


def decode(data: bytes, found: Markers) -> Pixels:
    """Gray, RGB or CMYK, straight into one array."""
    if not _has_every_scan(found) or not _restarts_in_order(data, found):
        raise ValueError(_MISSING)
    end = found.scans[-1][2]
    pixels = _decode(data if found.end else data[:end] + END, found)
    is_doubtful = found.end is None or len(found.scans) > 1 or found.lossless or _has_blank(pixels, found)
    if not is_doubtful or found.process & _ARITHMETIC:  # arithmetic coding may omit its last bytes
        return pixels
    checksum = zlib.crc32(pixels.data)
    del pixels
    parts, done = [], 0
    for _, start, stop in found.scans:
        parts += [
            data[done:start],
            _RESTART.sub(lambda mark: _NOISE[:80] + mark[0], data[start:stop]),
            _FILLER,
        ]
        done = stop
    pixels = _decode(b"".join([*parts, END]), found)
    if zlib.crc32(pixels.data) != checksum:
        raise ValueError(_MISSING)
    return pixels


def _decode(data: bytes, found: Markers) -> Pixels:
    model = {1: "gray", 3: "rgb", 4: "cmyk"}[len(found.components) // 3]
    return with_channels(imagecodecs.jpeg8_decode(data, outcolorspace=None if found.lossless else model))


def _segments(data: bytes) -> Iterator[tuple[int, bytes, int, int]]:
    """Each marker, its contents, their end, and where the next starts. Thumbnails are stepped over."""
    found = _MARKER.search(data, 2)
    while found:
        marker, at = found[0][1], found.end()
        end = at if marker == _END else at + int.from_bytes(data[at : at + 2], "big")
        found = None if marker == _END else _MARKER.search(data, end)
        following = found.start() if found else len(data)
        while following > end and data[following - 1] == 0xFF:  # fill, or half an end mark
            following -= 1
        yield marker, data[at + 2 : end], end, following


def _has_every_scan(found: Markers) -> bool:
    """Whether the scans cover every component in full: if progressive, all 64 coefficients and all bits."""
    sent: dict[int, set[int]] = {number: set() for number in found.components[::3]}
    for header, _, _ in found.scans:
        first, last, bits = header[-3:] if found.progressive else (0, 63, 0)
        for number in header[1:-3:2]:
            sent.setdefault(number, set()).update(range(first, last + 1) if bits % 16 == 0 else ())
    return bool(sent) and all(len(frequencies) == 64 for frequencies in sent.values())


def _restarts_in_order(data: bytes, found: Markers) -> bool:
    """A skipped restart number is the only sign of a gap, since libjpeg resynchronises without an error."""
    for _, start, stop in found.scans if found.has_restarts else ():
        numbers = np.frombuffer(b"".join(_RESTART.findall(data, start, stop)), np.uint8)
        if ((numbers - np.arange(len(numbers))) % 8).any():
            return False
    return True


def _has_blank(pixels: Pixels, found: Markers) -> bool:
    """Whether any block may be libjpeg's mid-gray padding, which ends the picture or a restart interval."""
    height, width = (side // 8 * 8 if found.has_restarts else 0 for side in pixels.shape[:2])
    blank = np.ones((height // 8, width // 8, pixels.shape[2]), bool)
    for top, left in ((2, 2), (2, 5), (5, 2), (5, 5)):
        blank &= pixels[top:height:8, left:width:8] == 128
    return bool(blank.all(axis=2).any() or (np.abs(pixels[-1, -1] - 127.5) < 2).all())
