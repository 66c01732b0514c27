"""BMP, and DIB, which is BMP without its first header. Pillow knows only some layouts of 16 and 32 bits."""

import struct
from io import BytesIO
from typing import BinaryIO

import numpy as np

from ..colour.spaces import from_profile
from ..metadata.resolution import Resolution
from ..metadata.tags import Metadata
from ..picture import Admit, Frame, Picture, Pixels, to_depth
from ._pillow import image_of, open_image, pixels_of, save
from ._stream import ENDS_EARLY, appended

_FILE_HEADER, _OS2_HEADER, _V1_HEADER, _V4_HEADER, _V5_HEADER = 14, 12, 40, 108, 124
_PLAIN, _RUN_LENGTHS, _BIT_FIELDS, _ALPHA_BIT_FIELDS = 0, (1, 2), 3, 6
# Many programs keep alpha in the spare byte of plain 32-bit pixels; the others leave it zero.
_PLAIN_MASKS = {16: (0x7C00, 0x3E0, 0x1F, 0), 32: (0xFF0000, 0xFF00, 0xFF, 0xFF000000)}


def read(stream: BinaryIO, admit: Admit) -> Picture:
    data = stream.read()
    if not data.startswith(b"BM"):
        data = struct.pack("<2s8xI", b"BM", _FILE_HEADER + _dib_pixels_at(data)) + data
    header = data[:46].ljust(46)
    start, size, width, rows, bits, coding, coded_bytes, x, y = struct.unpack("<10xIIii2xHIIii", header)
    if size == _OS2_HEADER:
        (width, rows, bits), coding = struct.unpack_from("<HH2xH", header, 18), _PLAIN
    stride = (width * bits + 31) // 32 * 4
    if size >= _V1_HEADER and bits in _PLAIN_MASKS and coding in (_PLAIN, _BIT_FIELDS, _ALPHA_BIT_FIELDS):
        admit(width * abs(rows), 1)
        red, green, blue, alpha = struct.unpack("<4I", data[54:70].ljust(16))
        has_alpha = coding == _ALPHA_BIT_FIELDS or size >= _V1_HEADER + 16
        masks = _PLAIN_MASKS[bits] if coding == _PLAIN else (red, green, blue, alpha * has_alpha)
        if width < 0 or start + stride * (abs(rows) - 1) + width * bits // 8 > len(data):
            raise ValueError(ENDS_EARLY)
        words = np.ndarray((abs(rows), width), f"<u{bits // 8}", data, start, (stride, bits // 8))
        pixels = _unpack(words[::-1] if rows > 0 else words, masks, declared=coding != _PLAIN)
    else:
        image = open_image(BytesIO(data), "BMP")
        admit(image.width * image.height, 1)
        pixels = pixels_of(image)
    resolution = Resolution.stated(x, y, 0.0254) if size >= _V1_HEADER else None
    if start == _FILE_HEADER + size and bits <= 8:  # careless writers point at the palette
        start = _FILE_HEADER + _dib_pixels_at(data[_FILE_HEADER:])
    end = start + ((coded_bytes or len(data)) if coding in _RUN_LENGTHS else stride * abs(rows))
    profile = b""
    if size == _V5_HEADER and data[70:74] in (b"DEBM", b"KNIL"):  # an embedded profile, or the name of one
        offset, length = struct.unpack_from("<II", data, 126)
        profile = data[_FILE_HEADER + offset :][:length] if data[70:74] == b"DEBM" else b""
        end = max(end, _FILE_HEADER + offset + length)
    return Picture([Frame(pixels, Metadata(resolution), from_profile(profile))], notes=appended(data[end:]))


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    resolution = frame.metadata.resolution or Resolution(0, 0)
    if not resolution.per_inch:  # BMP can state the pixels' shape only through a size
        resolution = Resolution(96, 96 * resolution.y / resolution.x)
    if not frame.has_alpha:
        return save(
            image_of(frame.pixels > 0 if picture.levels == 2 else frame.pixels), "BMP", dpi=resolution[:2]
        )
    # Alpha needs 32-bit pixels and a version 4 header, which Pillow does not write.
    height, width = frame.pixels.shape[:2]
    rows = frame.pixels[::-1, :, [0, 0, 0, 1]].tobytes()
    header = struct.pack("<IiiHHII", _V4_HEADER, width, height, 1, 32, _BIT_FIELDS, len(rows))
    header += struct.pack("<ii8x4I4s", *resolution.per_metre(), 0xFF0000, 0xFF00, 0xFF, 0xFF000000, b"BGRs")
    start = _FILE_HEADER + _V4_HEADER
    return struct.pack("<2sI4xI", b"BM", start + len(rows), start) + header.ljust(_V4_HEADER, b"\0") + rows


def _dib_pixels_at(data: bytes) -> int:
    size, bits, coding, colours = struct.unpack("<I10xHI12xI", data[:36].ljust(36))
    if size == _OS2_HEADER:
        return size + (3 << data[10] if data[10] <= 8 else 0)
    start = size + 4 * (colours or (1 << bits if bits <= 8 else 0))
    # Masks follow the oldest header. The clipboard also repeats them after the later ones, which hold them.
    masks = data[_V1_HEADER : _V1_HEADER + {_BIT_FIELDS: 12, _ALPHA_BIT_FIELDS: 16}.get(coding, 0)]
    return start + len(masks) * data.startswith(masks, size)


def _unpack(words: Pixels, masks: tuple[int, ...], declared: bool) -> Pixels:
    dtype = np.uint16 if max(mask.bit_count() for mask in masks) > 8 else np.uint8
    planes = []
    for mask in masks:
        shift = max((mask & -mask).bit_length() - 1, 0)
        field = (words & np.uint32(mask)) >> shift
        planes.append(
            field.astype(dtype)
            if mask >> shift in (0, np.iinfo(dtype).max)
            else to_depth(field, dtype, mask >> shift)
        )
    has_alpha = planes[3].any() and (declared or planes[3].min() < 255)
    return np.dstack(planes if has_alpha else planes[:3])
