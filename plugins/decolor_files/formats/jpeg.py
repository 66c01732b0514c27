"""JPEG."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, cast

from PIL.JpegImagePlugin import JpegImageFile

from ..colour import from_profile
from ..exif import JPEG_PREFIX
from ..metadata import exif_bytes, parse_exif, parse_photoshop
from ..picture import Admit, Frame, Metadata, Picture, Space
from ..problem import Problem
from ..resolution import Resolution
from ._pillow import image_of, open_image, pixels_of, save

DEFAULT_QUALITY = 95

_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_PHOTOSHOP = b"Photoshop 3.0\0"
_SEGMENT_BYTES = 65533
_END, _APP0, _APP1, _APP13, _APP14, _COMMENT = 0xD9, 0xE0, 0xE1, 0xED, 0xEE, 0xFE
_FRAME_HEADERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_LOSSLESS_HEADERS = {0xC3, 0xC7, 0xCB, 0xCF}
_MARKER = re.compile(rb"\xff[^\0\x01\xd0-\xd8\xff]")  # not stuffing, fill, or one that has no length
_PADDING = b"\0\xff\r\n "
_EXTRAS = re.compile(rb"""(?:MotionPhoto|MicroVideo)(?:=["']|>)1|HasExtendedXMP""")


def read(stream: BinaryIO, admit: Admit) -> Picture:
    lossless, appended = _survey(stream.read())
    image = cast(JpegImageFile, open_image(stream, "JPEG"))
    admit(image.width * image.height, 1)
    picture, info = Picture([], lossy=not lossless), image.info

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
    # A phone's further pictures are no pages: they serve the first, colour one.
    if segments("APP2", b"MPF\0") or _EXTRAS.search(tags.xmp):
        picture.notes.append("only the main picture was kept, not its previews, depth map, gain map or video")
    elif appended:
        picture.notes.append(f"only the picture was kept, not the {appended} appended to it")
    profile = info.get("icc_profile") or b""
    space = Space("cmyk", profile) if image.mode == "CMYK" else from_profile(profile)
    picture.frames = [Frame(pixels_of(image), tags, space)]
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    tags = frame.metadata
    coded = save(image_of(frame.pixels), "JPEG", quality=quality or DEFAULT_QUALITY, icc_profile=tags.profile)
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


def _survey(data: bytes) -> tuple[bool, str]:
    """Whether the picture is lossless, and what follows it. Refuses the kinds that Pillow gets wrong."""
    lossless, says_ycbcr = False, None
    for marker, start, end in _markers(data):
        body = data[start:end]
        if marker == _END:
            rest = data[end:].strip(_PADDING)
            return lossless, "video" if b"ftyp" in rest else "data" if rest else ""
        if marker == _APP0 and body.startswith(b"JFIF\0"):
            says_ycbcr = True
        elif marker == _APP14 and body.startswith(b"Adobe") and says_ycbcr is None:
            says_ycbcr = body[11:12] != b"\0"
        elif marker in _FRAME_HEADERS and len(body) > 6:
            if body[0] != 8:
                raise Problem(f"{body[0]}-bit JPEG cannot be read; export it as TIFF first")
            lossless, sampling = marker in _LOSSLESS_HEADERS, body[7::3]
            # libjpeg takes lossless samples for RGB. Unmarked YCbCr shows in its sampling factors.
            is_ycbcr = set(sampling) != {0x11} if says_ycbcr is None else says_ycbcr
            if lossless and len(sampling) > 1 and is_ycbcr:
                raise Problem("lossless YCbCr JPEG cannot be read; export it as PNG or TIFF first")
    return lossless, ""


def _markers(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each marker, and where its contents start and end. Thumbnails inside a segment are stepped over."""
    end = 2
    while found := _MARKER.search(data, end):
        marker, at = found[0][1], found.end()
        end = at if marker == _END else at + int.from_bytes(data[at : at + 2], "big")
        yield marker, at + 2, end


def _segment(marker: int, data: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data


def _density(resolution: Resolution | None) -> bytes:
    x, y, per_inch = resolution or (1, 1, False)
    return struct.pack(">BHH", per_inch, *(min(max(round(value), 1), 65535) for value in (x, y)))
