"""BMP."""

import struct
from typing import BinaryIO

import numpy as np

from ..colour import from_profile
from ..picture import Admit, Frame, Metadata, Picture, Pixels
from ..resolution import Resolution
from ._pillow import image_of, open_image, pixels_of, save
from ._stream import take

_FILE_HEADER, _V4_HEADER, _V5_HEADER = 14, 108, 124
_BIT_FIELDS = 3


def read(stream: BinaryIO, admit: Admit) -> Picture:
    image = open_image(stream, "BMP")
    admit(image.width * image.height, 1)
    x, y = image.info.get("dpi", (0, 0))
    pixels = pixels_of(image)
    if image.mode == "RGB" and (alpha := _undeclared_alpha(stream, *image.size)) is not None:
        pixels = np.dstack([pixels, alpha])
    return Picture([Frame(pixels, Metadata(Resolution.stated(x, y, 1.0)), from_profile(_profile(stream)))])


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    resolution = frame.metadata.resolution or Resolution(0, 0)
    if not resolution.per_inch:  # BMP can state the pixels' shape only through a size
        resolution = Resolution(96, 96 * resolution.y / resolution.x)
    if not frame.has_alpha:
        return save(image_of(frame.pixels), "BMP", dpi=resolution[:2])
    # Alpha needs 32-bit pixels and a version 4 header, which Pillow does not write.
    height, width = frame.pixels.shape[:2]
    rows = frame.pixels[::-1, :, [0, 0, 0, 1]].tobytes()
    header = struct.pack("<IiiHHII", _V4_HEADER, width, height, 1, 32, _BIT_FIELDS, len(rows))
    header += struct.pack("<ii8x4I4s", *resolution.per_metre(), 0xFF0000, 0xFF00, 0xFF, 0xFF000000, b"BGRs")
    start = _FILE_HEADER + _V4_HEADER
    return struct.pack("<2sI4xI", b"BM", start + len(rows), start) + header.ljust(_V4_HEADER, b"\0") + rows


def _undeclared_alpha(stream: BinaryIO, width: int, height: int) -> Pixels | None:
    """Many programs keep alpha in the spare byte of plain 32-bit pixels; the others leave it zero."""
    stream.seek(0)
    start, header_size, rows, bits, compression = struct.unpack("<10xII4xi2xHI", stream.read(34).ljust(34))
    if header_size < 40 or bits != 32 or compression:
        return None
    stream.seek(start)
    alpha = np.frombuffer(take(stream, 4 * width * height), np.uint8)[3::4].reshape(height, width)
    if not alpha.any() or alpha.min() == 255:
        return None
    return alpha[::-1] if rows > 0 else alpha


def _profile(stream: BinaryIO) -> bytes:
    stream.seek(_FILE_HEADER)
    header = stream.read(_V5_HEADER)
    if header[0] != _V5_HEADER or header[56:60] != b"DEBM":
        return b""
    offset, size = struct.unpack_from("<II", header, 112)
    stream.seek(_FILE_HEADER + offset)
    return take(stream, size)
