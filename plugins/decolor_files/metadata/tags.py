"""Keep what describes the picture; drop what described the colour file and would now be false."""

import re
import struct
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from .exif import CAMERA, INTEROPERABILITY, JPEG_PREFIX, LONG, ORIENTATION, UNDEFINED, Directory, Exif, Value
from .resolution import Resolution

DAMAGED_EXIF = "the EXIF data is damaged and was left out"
IPTC = 1028
SIDEWAYS = (5, 6, 7, 8)  # the orientations that swap width and height
_KEPT_RESOURCES = {IPTC, 1034, 1035, 1061, *range(2000, 3000)}  # copyright flag, URL, IPTC digest, paths

_STORAGE_TAGS = {
    *(254, 255, 256, 257, 258, 259, 262, 263, 266, 273, 277, 278, 279, 280, 281, 284, 288, 289, 292, 293),
    *(317, 322, 323, 324, 325, 330, 338, 339, 340, 341, 347, *range(512, 522), 32997, 32998, 50674),
}
_COLOUR_TAGS = {290, 291, 301, 318, 319, 320, 332, 333, 334, 336, 342, 529, 530, 532, 34675}
_RESOLUTION_TAGS = {282, 283, 296}  # Metadata.resolution stands for them
_TAGS_HELD_ELSEWHERE = {700, 33723, 34377, 37724, 50838, 50839}  # XMP, IPTC, Photoshop, ImageJ
_STALE_TAGS = {ORIENTATION} | _STORAGE_TAGS | _COLOUR_TAGS | _RESOLUTION_TAGS | _TAGS_HELD_ELSEWHERE
_COLOUR_SPACE, _COMPONENTS, _GAMMA, _PIXEL_WIDTH, _PIXEL_HEIGHT = 40961, 37121, 42240, 40962, 40963

_STALE_XMP = (
    rb"tiff:(?:Orientation|ImageWidth|ImageLength|PhotometricInterpretation|SamplesPerPixel|BitsPerSample"
    rb"|YCbCr\w+|WhitePoint|PrimaryChromaticities)|exif:(?:ColorSpace|ComponentsConfiguration|Pixel.Dimension)"
    rb"|photoshop:(?:ColorMode|ICCProfile)|x[ma]p:Thumbnails|xmpNote:HasExtendedXMP"
    # These promise a gain map or a video after the picture.
    rb"|hdrgm:\w+|G?Container:Directory|G?Camera:(?:MotionPhoto|MicroVideo)\w*"
)
_STALE_XMP_ATTRIBUTE = re.compile(rb"""\s(?:%s)\s*=\s*(?:"[^"]*"|'[^']*')""" % _STALE_XMP)
_STALE_XMP_ELEMENT = re.compile(rb"<(%s)(?:\s[^>]*?)?(?:/>|>.*?</\1\s*>)" % _STALE_XMP, re.DOTALL)
_XMP_ORIENTATION = re.compile(rb"""tiff:Orientation\s*(?:=\s*["']|>)\s*([1-8])""")


@dataclass
class Metadata:
    resolution: Resolution | None = None
    exif: Exif | None = None
    xmp: bytes = b""
    comment: bytes = b""
    photoshop: dict[int, bytes] = field(default_factory=dict)  # resource blocks by number, IPTC among them
    png_chunks: list[tuple[bytes, bytes]] = field(default_factory=list)
    profile: bytes = b""  # for the output; the input's is in Frame.space


def parse_exif(data: bytes | None, notes: list[str]) -> Exif | None:
    if not data or data == JPEG_PREFIX:
        return None
    try:
        return Exif.parse(data)
    except ValueError:
        notes.append(DAMAGED_EXIF)
        return None


def parse_photoshop(data: bytes) -> dict[int, bytes]:
    """The resource blocks worth keeping, each whole. The others hold thumbnails and colour settings."""
    blocks, start = {}, 0
    while data[start : start + 4] == b"8BIM" and start + 12 <= len(data):
        number, name_length = struct.unpack_from(">HB", data, start + 4)
        body = start + 6 + (name_length + 2) // 2 * 2 + 4
        size = int.from_bytes(data[body - 4 : body], "big")
        if number in _KEPT_RESOURCES and body + size <= len(data):
            blocks[number] = data[start : body + size] + bytes(size % 2)
        start = body + size + size % 2
    return blocks


def iptc_block(records: bytes) -> bytes:
    return b"8BIM" + struct.pack(">HHI", IPTC, 0, len(records)) + records + bytes(len(records) % 2)


def iptc_records(block: bytes) -> bytes:
    """The IPTC records in a Photoshop block, without the padding, which the IPTC digest does not cover."""
    body = 6 + (block[6] + 2) // 2 * 2 + 4
    return block[body : body + int.from_bytes(block[body - 4 : body], "big")]


def stated_orientation(metadata: Metadata) -> int:
    orientation = int(metadata.exif.number(ORIENTATION)) if metadata.exif else 0
    if not orientation and (found := _XMP_ORIENTATION.search(metadata.xmp)):
        return int(found[1])
    return orientation


def upright(pixels: NDArray[Any], orientation: int | None) -> NDArray[Any]:
    """A view of the pixels, turned and mirrored as the EXIF `orientation` says."""
    if orientation in SIDEWAYS:
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    return pixels[::-1] if orientation in (3, 4, 7, 8) else pixels


def drop_stale(metadata: Metadata, height: int, width: int) -> None:
    metadata.xmp = _STALE_XMP_ELEMENT.sub(b"", _STALE_XMP_ATTRIBUTE.sub(b"", metadata.xmp))
    if not (exif := metadata.exif):
        return
    for code in _STALE_TAGS:
        exif.root.values.pop(code, None)
    camera = exif.root.children.get(CAMERA, Directory())
    camera.children.pop(INTEROPERABILITY, None)  # its index is how cameras say "Adobe RGB"
    camera.values.pop(_GAMMA, None)
    for code, value in (
        (_COLOUR_SPACE, exif.integer_value(1)),  # sRGB, whose curve the gray has
        (_COMPONENTS, Value(UNDEFINED, bytes([1, 0, 0, 0]))),  # Y alone
        (_PIXEL_WIDTH, exif.integer_value(width, LONG)),
        (_PIXEL_HEIGHT, exif.integer_value(height, LONG)),
    ):
        if code in camera.values:
            camera.values[code] = value
    if not exif.root:
        metadata.exif = None


def says_adobe_rgb(exif: Exif) -> bool:
    """Cameras set to Adobe RGB embed no profile: they write "uncalibrated" and the index R03."""
    camera = exif.root.children.get(CAMERA, Directory())
    index = camera.children.get(INTEROPERABILITY, Directory()).values.get(1)
    uncalibrated = camera.values.get(_COLOUR_SPACE) == exif.integer_value(0xFFFF)
    return uncalibrated and index is not None and index.data.startswith(b"R03")


def exif_bytes(metadata: Metadata, only_place_for_resolution: bool = False) -> bytes:
    exif = metadata.exif
    if metadata.resolution and (exif or only_place_for_resolution):
        exif = exif or Exif()
        exif.set_resolution(metadata.resolution)
    return exif.to_bytes() if exif else b""
