"""JPEG 2000, in a JP2 container or bare. Pillow cuts its 16-bit colour to 8."""

import struct
from typing import BinaryIO

import imagecodecs
import numpy as np

from ..colour.spaces import from_profile
from ..metadata.resolution import Resolution
from ..metadata.tags import Metadata, parse_exif
from ..picture import Admit, Frame, Picture, Pixels, Space, to_depth, with_channels
from . import _boxes
from ._pillow import open_image, pixels_of
from ._stream import NO_END_MARK, foreign

DEFAULT_QUALITY = 85

_BARE = b"\xff\x4f\xff\x51"
_END = b"\xff\xd9"
_XMP = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_EXIF = b"JpgTiffExif->JP2"
_RESOLUTION = struct.Struct(">4H2b")  # vertical, horizontal pixels per metre: fractions, then exponents
_SRGB, _GRAY, _CMYK = (struct.pack(">B2xI", 1, code) for code in (16, 17, 12))
_KNOWN = (b"jP  ", b"ftyp", b"rreq", b"jp2h", b"jpch", b"jplh", b"jp2c", b"free")
_REVERSIBLE = b"\1"


def read(stream: BinaryIO, admit: Admit) -> Picture:
    data = stream.read()
    top = [] if data.startswith(_BARE) else list(_boxes.boxes(data))
    codestream = next((body for name, body in top if name == b"jp2c"), data)[:4096]
    header = dict(reversed(list(_boxes.boxes(dict(top).get(b"jp2h", b"")))))
    right, bottom, left, upper, count, depth = struct.unpack_from(">8x4I16xHB", codestream)
    admit((right - left) * (bottom - upper), 1)
    coding = codestream.find(b"\xff\x52", 42 + 3 * count)
    picture = Picture([], lossy=codestream[coding + 13 : coding + 14] != _REVERSIBLE)
    colour, bits = header.get(b"colr", b""), depth % 128 + 1
    profile = colour[3:] if colour[:1] in (b"\2", b"\3") else b""
    if profile:  # hide the profile from the decoder, which would clip to sRGB
        data = data.replace(colour, (_SRGB if count > 2 else _GRAY).ljust(len(colour), b"\0"), 1)
    try:
        pixels = _decode(data, picture.notes)
    except NotImplementedError:  # channels of different sizes or depths
        pixels = pixels_of(open_image(stream, "JPEG2000"))
    else:
        if pixels.dtype.kind == "i":
            pixels = pixels.astype(np.int64) + 2 ** (bits - 1)
        bits = 8 * pixels.itemsize if b"pclr" in header else bits
        pixels = to_depth(pixels, np.uint8 if bits <= 8 else np.uint16, 2**bits - 1)
    extras = {body[:16]: body[16:] for name, body in top if name == b"uuid"}
    picture.notes += foreign(
        name for name, body in top if name not in _KNOWN and body[:16] not in (_XMP, _EXIF)
    )
    if sum(name == b"jp2c" for name, _ in top) > 1:
        picture.notes.append("only the first picture of the file was read")
    tags = Metadata(_resolution(header), parse_exif(extras.get(_EXIF), picture.notes), extras.get(_XMP, b""))
    is_cmyk = colour[3:7] == _CMYK[3:] or profile[16:20] == b"CMYK"
    space = Space("cmyk", profile) if is_cmyk and pixels.shape[2] >= 4 else from_profile(profile)
    kept = 4 + (is_cmyk and pixels.shape[2] > 4)
    if pixels.shape[2] > kept:
        picture.notes.append("channels beyond colour and alpha were left out")
        kept = 3
    picture.frames = [Frame(pixels[..., :kept], tags, space, orientation=1, bits=min(bits, 16))]
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    # Lossy coding would affect alpha too, and leave no pixel fully opaque.
    lossless = quality == 100 or (quality is None and not picture.lossy) or frame.has_alpha
    coded = imagecodecs.jpeg2k_encode(
        np.ascontiguousarray(frame.pixels if frame.has_alpha else frame.pixels[..., 0]),
        None if lossless else 20 + (quality or DEFAULT_QUALITY) // 3,  # the PSNR, in decibels
        codecformat="jp2",
        colorspace=imagecodecs.JPEG2K.CLRSPC.GRAY,
        planar=False,
        reversible=lossless,
    )
    boxes, tags = dict(_boxes.boxes(bytes(coded))), frame.metadata
    if frame.has_alpha and b"cdef" not in dict(_boxes.boxes(boxes[b"jp2h"])):
        boxes[b"jp2h"] += _boxes.box(b"cdef", struct.pack(">7H", 2, 0, 0, 1, 1, 1, 0))
    if size := tags.resolution:
        x, y = size.per_metre() if size.per_inch else (2835, round(2835 * size.y / size.x))
        power = max(len(str(max(x, y) // 6)) - 4, 0)
        fields = _RESOLUTION.pack(round(y / 10**power), 1, round(x / 10**power), 1, power, power)
        boxes[b"jp2h"] += _boxes.box(b"res ", _boxes.box(b"resc", fields))
    if tags.xmp:
        boxes[b"uuid"] = _XMP + tags.xmp
    return b"".join(_boxes.box(name, body) for name, body in boxes.items())


def _decode(data: bytes, notes: list[str]) -> Pixels:
    try:
        return with_channels(imagecodecs.jpeg2k_decode(data, planar=False))
    except imagecodecs.Jpeg2kError:
        notes.append(NO_END_MARK)
        return with_channels(imagecodecs.jpeg2k_decode(data.removesuffix(_END[:1]) + _END, planar=False))


def _resolution(header: dict[bytes, bytes]) -> Resolution | None:
    for _, body in _boxes.boxes(header.get(b"res ", b"")):
        down, per_down, across, per_across, down_power, across_power = _RESOLUTION.unpack_from(body)
        if per_down and per_across:
            x, y = across / per_across * 10.0**across_power, down / per_down * 10.0**down_power
            return Resolution.stated(x, y, 0.0254)
    return None
