"""JPEG."""

from __future__ import annotations

import re
import struct
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from io import BytesIO
from typing import TYPE_CHECKING, BinaryIO, cast

import numpy as np

from ..colour.spaces import from_profile
from ..metadata.exif import JPEG_PREFIX
from ..metadata.resolution import Resolution
from ..metadata.tags import Metadata, exif_bytes, parse_exif, parse_photoshop
from ..picture import Admit, Frame, JpegCoding, Picture, Space
from ..problem import Remark
from . import _jpeg_scans
from ._stream import NO_END_MARK, appended, foreign

if TYPE_CHECKING:
    from PIL.JpegImagePlugin import JpegImageFile

DEFAULT_QUALITY = 95

_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_PHOTOSHOP = b"Photoshop 3.0\0"
_SEGMENT_BYTES = 65533
_APP0, _APP1, _APP13, _COMMENT = 0xE0, 0xE1, 0xED, 0xFE
_KNOWN_SEGMENTS = (b"JF", JPEG_PREFIX, b"http://ns.adobe.com/", b"ICC_PROFILE", b"MPF", b"FPXR", b"Photoshop")
_FOREIGN_BYTES = 4096  # unknown segments smaller than this are just camera or editor settings
_QUICK_FROM = 8_000_000  # pixels; from this size, optimal Huffman tables are skipped if possible
_ROOM_FOR_METADATA = 0.97  # the share of the input's size that the pixels may take
_MP_ENTRIES = 0xB002
_EXTRAS = re.compile(rb"""(?:MotionPhoto|MicroVideo)(?:=["']|>)1|HasExtendedXMP""")


def read(stream: BinaryIO, admit: Admit) -> Picture:
    data = stream.read()
    found = _jpeg_scans.read_markers(data)
    if not found.process:
        raise ValueError("unreadable header")
    admit(found.pixels, 1)
    # Importing Pillow, which parses the metadata, is slow enough to be worth overlapping with the decoding.
    with ThreadPoolExecutor(1) as pool:
        opening = pool.submit(_open, data)
        pixels = _jpeg_scans.decode(data, found)
    image = opening.result()
    picture, info = Picture([], lossy=not found.lossless), image.info
    if picture.lossy and (steps := image.quantization.get(found.components[2])):
        picture.jpeg_coding = JpegCoding(list(steps), found.progressive)

    def segments(marker: str, prefix: bytes = b"") -> list[bytes]:
        return [
            data[len(prefix) :] for name, data in image.applist if name == marker and data.startswith(prefix)
        ]

    x, y = info.get("jfif_density", (0, 0))
    tags = Metadata(
        resolution=Resolution.stated(x, y, {1: 1.0, 2: 2.54}.get(info.get("jfif_unit", 0))),
        exif=parse_exif(info.get("exif"), picture.notes),
        xmp=next(iter(segments("APP1", _XMP)), b""),
        comment=b"\n".join(segments("COM")),
        photoshop=parse_photoshop(b"".join(segments("APP13", _PHOTOSHOP))),
    )
    picture.notes += _extras(image, tags.xmp, data[found.end or len(data) :])
    if found.end is None:
        picture.notes.append(NO_END_MARK)
    profile = info.get("icc_profile") or b""
    space = from_profile(profile)
    if image.mode == "CMYK":
        pixels, space = np.invert(pixels, out=pixels), Space("cmyk", profile)  # Adobe stores CMYK inverted
    picture.frames = [Frame(pixels, tags, space)]
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    tags, coded = picture.frames[0].metadata, _encode(picture, quality)
    head = [b"\xff\xd8", _segment(_APP0, b"JFIF\0\1\1" + _density(tags.resolution) + bytes(2))]
    for name, prefix, data in (("EXIF", JPEG_PREFIX, exif_bytes(tags)), ("XMP", _XMP, tags.xmp)):
        if len(prefix + data) > _SEGMENT_BYTES:
            picture.notes.append(f"JPEG cannot hold more than 64 KB of {name} data: left out")
        elif data:
            head.append(_segment(_APP1, prefix + data))
    for marker, prefix, data in (
        (_APP13, _PHOTOSHOP, b"".join(tags.photoshop.values())),
        (_COMMENT, b"", tags.comment),
    ):
        room = _SEGMENT_BYTES - len(prefix)
        head += [_segment(marker, prefix + data[at : at + room]) for at in range(0, len(data), room)]
    after_jfif = 4 + int.from_bytes(coded[4:6], "big")
    return b"".join([*head, coded[after_jfif:]])


def _open(data: bytes) -> JpegImageFile:
    from ._pillow import open_image

    return cast("JpegImageFile", open_image(BytesIO(data), "JPEG"))


def _encode(picture: Picture, quality: int | None) -> bytes:
    from ._pillow import image_of, save

    frame, coding = picture.frames[0], picture.jpeg_coding
    encode = partial(save, image_of(frame.pixels), "JPEG", icc_profile=frame.metadata.profile)
    if quality or not coding:
        return encode(quality=quality or DEFAULT_QUALITY)
    # Optimal Huffman tables change no pixel and save a few percent, but double the time to encode.
    # A large picture gets them only if it would otherwise be no smaller than its input.
    if frame.pixels.size >= _QUICK_FROM and not coding.progressive:
        coded = encode(qtables=[coding.steps])
        if len(coded) < _ROOM_FOR_METADATA * picture.origin[1]:
            return coded
    return encode(qtables=[coding.steps], progressive=coding.progressive, optimize=True)


def _extras(image: JpegImageFile, xmp: bytes, rest: bytes) -> list[str]:
    """Notes on what the file holds beside its main picture. `rest` is what follows that picture."""
    unknown = [
        (name, data) for name, data in image.applist if name != "COM" and not data.startswith(_KNOWN_SEGMENTS)
    ]
    is_large = sum(len(data) for _, data in unknown) > _FOREIGN_BYTES  # such as a thermal camera's readings
    notes = foreign(name.encode() for name, _ in unknown if is_large)
    if "mp" not in image.info and not _EXTRAS.search(xmp):
        return notes + appended(rest)
    note = "only the main picture was kept, not its previews, depth map, gain map or video"
    return [*notes, Remark(note) if _are_previews(image, rest) and not _EXTRAS.search(xmp) else note]


def _are_previews(image: JpegImageFile, rest: bytes) -> bool:
    """Whether all that follows the main picture is smaller copies of it, as most cameras write."""
    others = getattr(image, "mpinfo", {}).get(_MP_ENTRIES, [])[1:]  # Pillow gives none for a gain map
    spare = len(rest) - rest.count(0) - sum(entry["Size"] for entry in others)
    return spare <= 0 and all(entry["Attribute"]["MPType"].startswith("Large Thumbnail") for entry in others)


def _segment(marker: int, data: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data


def _density(resolution: Resolution | None) -> bytes:
    x, y, per_inch = resolution or (1, 1, False)
    return struct.pack(">BHH", per_inch, *(min(max(round(value), 1), 65535) for value in (x, y)))
