"""WebP. Animations are joined here, because libwebp merges frames that look alike."""

import struct
from collections.abc import Iterator
from io import BytesIO
from typing import BinaryIO

import numpy as np
from PIL import ImageSequence

from ..colour.spaces import from_profile
from ..metadata.tags import Metadata, exif_bytes, parse_exif
from ..picture import Admit, Frame, Picture
from ._pillow import image_of, open_image, pixels_of, save
from ._stream import NO_END_MARK, appended, foreign, remaining, take

DEFAULT_QUALITY = 90

_ALPHA, _EXIF, _XMP, _ANIMATED = 0x10, 0x08, 0x04, 0x02
_KNOWN = (b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ANIM", b"ANMF", b"ICCP", b"EXIF", b"XMP ")
_REPLACE = b"\2"  # a frame covers the one before it, with no blending


def read(stream: BinaryIO, admit: Admit) -> Picture:
    notes: list[str] = []
    chunks = list(_chunks(stream, notes))
    rest = b"" if notes else stream.read()
    frames = [data for name, data in chunks if name == b"ANMF"]
    admit(_area(*chunks[0]) * (len(frames) or 1), len(frames) or 1)  # opening allocates the canvas
    lossy = b"VP8 " in dict(chunks) or any(data[16:20] != b"VP8L" for data in frames)
    image = open_image(BytesIO(_file([_chunk(*each) for each in chunks])) if notes else stream, "WEBP")
    picture = Picture([], animated=bool(frames), plays=image.info.get("loop", 0), lossy=lossy, notes=notes)
    notes += foreign(name for name, _ in chunks if name not in _KNOWN) + appended(rest)
    tags = Metadata(exif=parse_exif(image.info.get("exif"), picture.notes), xmp=image.info.get("xmp", b""))
    space = from_profile(image.info.get("icc_profile"))
    for shown in ImageSequence.Iterator(image):
        pixels = pixels_of(shown)  # which also loads the duration
        picture.frames.append(Frame(pixels, tags, space, duration=shown.info.get("duration", 0)))
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    lossless = quality == 100 or (quality is None and not picture.lossy)
    options = {"lossless": True, "exact": True} if lossless else {"quality": quality or DEFAULT_QUALITY}
    first = picture.frames[0]
    size = _three_bytes(first.pixels.shape[1] - 1) + _three_bytes(first.pixels.shape[0] - 1)
    ends = np.rint(np.cumsum([frame.duration for frame in picture.frames]))
    body = [_chunk(b"ANIM", struct.pack("<IH", 0, min(picture.plays, 65535)))] * picture.animated
    for frame, duration in zip(picture.frames, np.diff(ends, prepend=0), strict=True):
        still = _chunks(BytesIO(save(image_of(frame.pixels), "WEBP", **options)), [])
        coded = b"".join(_chunk(name, data) for name, data in still if name != b"VP8X")
        if picture.animated:
            coded = _chunk(b"ANMF", bytes(6) + size + _three_bytes(int(duration)) + _REPLACE + coded)
        body.append(coded)
    flags = _ANIMATED * picture.animated
    if any(frame.has_alpha and frame.pixels[..., 1].min() < 255 for frame in picture.frames):
        flags |= _ALPHA
    exif = exif_bytes(first.metadata, only_place_for_resolution=True)
    for flag, name, data in ((_EXIF, b"EXIF", exif), (_XMP, b"XMP ", first.metadata.xmp)):
        if data:
            flags |= flag
            body.append(_chunk(name, data))
    header = _chunk(b"VP8X", struct.pack("<I", flags) + size) if flags else b""
    return _file([header, *body])


def _file(chunks: list[bytes]) -> bytes:
    return _chunk(b"RIFF", b"".join([b"WEBP", *chunks]))


def _chunks(stream: BinaryIO, notes: list[str]) -> Iterator[tuple[bytes, bytes]]:
    (length,) = struct.unpack("<4xI4x", take(stream, 12))
    is_short, is_whole = length - 4 > remaining(stream), False
    while stream.tell() < length:
        try:
            name, size = struct.unpack("<4sI", take(stream, 8))
            yield name, take(stream, size)
        except ValueError:
            if not is_whole:
                raise
            break
        is_whole |= name in (b"VP8 ", b"VP8L")  # still pictures only: an animation may have lost frames
        stream.read(size % 2)
    notes += [NO_END_MARK] * is_short


def _area(name: bytes, data: bytes) -> int:
    if name == b"VP8X":
        return (int.from_bytes(data[4:7], "little") + 1) * (int.from_bytes(data[7:10], "little") + 1)
    if name == b"VP8L":
        bits = int.from_bytes(data[1:5], "little")
        return ((bits & 0x3FFF) + 1) * ((bits >> 14 & 0x3FFF) + 1)
    width, height = struct.unpack_from("<HH", data, 6)
    return (width & 0x3FFF) * (height & 0x3FFF)


def _chunk(name: bytes, data: bytes) -> bytes:
    return name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def _three_bytes(number: int) -> bytes:
    return min(number, 0xFFFFFF).to_bytes(3, "little")
