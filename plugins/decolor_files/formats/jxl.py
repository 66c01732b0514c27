"""JPEG XL. imagecodecs gives and takes bare pixels, so their meaning is read and set here."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from typing import BinaryIO

import imagecodecs
import numpy as np

from decolor_core.color import linear_to_srgb, srgb_to_linear

from ..colour.spaces import from_cicp
from ..metadata.tags import Metadata, exif_bytes, parse_exif
from ..picture import Admit, Frame, Picture, Pixels, Space, to_depth, unpremultiply, with_channels
from ..problem import Problem
from . import _boxes, jpeg
from ._jxl_header import ALPHA, BLACK, LINEAR, SRGB_CURVE, Header, parse, with_field
from ._stream import foreign

DEFAULT_QUALITY = 90

_BARE = b"\xff\x0a"
_CONTAINER = _boxes.box(b"JXL ", b"\r\n\x87\n") + _boxes.box(b"ftyp", b"jxl \0\0\0\0jxl ")
_KNOWN = {b"JXL ", b"ftyp", b"jxll", b"jxli", b"jbrd", b"Exif", b"xml ", b"free"}
_EFFORT = 5
_LARGEST_METADATA = 1 << 24
_FRAME_MILLISECONDS = 100
_TWELVE_BITS = 0b100  # the header's bit-depth field for 12-bit integers


def read(stream: BinaryIO, admit: Admit) -> Picture:
    data = stream.read()
    codestream, boxes = _unwrap(data)
    header = parse(codestream)
    count = 1 if header.plays is None else _count_frames(codestream, header)
    admit(header.pixels * count, count)
    if b"jbrd" in boxes:  # a recompressed JPEG, whose profile is reachable only by reconstructing it
        with suppress(imagecodecs.JpegxlError):
            return jpeg.read(BytesIO(imagecodecs.jpegxl_decode_jpeg(data, numthreads=1)), lambda *_: None)
    if BLACK in header.extra_channels:
        raise Problem("CMYK JPEG XL cannot be read; export it as TIFF first")
    picture = Picture([], animated=True, plays=header.plays or 0, lossy=header.xyb)
    if count > 1:
        picture.notes.append("the timing of a JPEG XL animation is not read: each frame lasts 0.1 s")
    if header.extra_channels not in ((), (ALPHA,)):
        picture.notes.append("channels beyond colour and alpha were left out")
    picture.notes += foreign(boxes.keys() - _KNOWN)
    exif = boxes.get(b"Exif", b"")
    exif = exif[4 + int.from_bytes(exif[:4], "big") :]
    tags = Metadata(exif=parse_exif(exif, picture.notes), xmp=boxes.get(b"xml ", b""))
    space = _space(header, picture.notes)
    picture.frames = [
        Frame(pixels, tags, space, orientation=1, duration=_FRAME_MILLISECONDS, bits=min(header.bits, 16))
        for pixels in _decode(codestream, header, count)
    ]
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    pixels, lossless = frame.pixels, quality == 100 or (quality is None and not picture.lossy)
    # imagecodecs tags samples of over 8 bits as linear. So linearise them for lossy coding, which relies on
    # the tag, and afterwards patch the header to say sRGB.
    mislabels = parse(_unwrap(_encode(pixels[:1, :1], None))[0]).transfer == LINEAR
    if mislabels and not lossless:
        pixels = pixels.copy()
        pixels[..., :1] = to_depth(srgb_to_linear(to_depth(pixels[..., :1], np.float32)), pixels.dtype)
    codestream, boxes = _unwrap(_encode(pixels, None if lossless else quality or DEFAULT_QUALITY))
    if mislabels:
        codestream = with_field(codestream, parse(codestream).transfer_at + 2, 4, SRGB_CURVE - 2)
    exif = exif_bytes(frame.metadata, only_place_for_resolution=True)
    extras = {b"jxll": boxes.get(b"jxll"), b"Exif": exif and bytes(4) + exif, b"xml ": frame.metadata.xmp}
    head = b"".join(_boxes.box(name, body) for name, body in extras.items() if body)
    return _CONTAINER + head + _boxes.box(b"jxlc", codestream) if head else codestream


def _encode(pixels: Pixels, quality: int | None) -> bytes:
    # Two channels would be taken for the frames of an animation.
    samples = pixels[..., [0, 0, 0, 1]] if pixels.shape[2] == 2 else pixels[..., 0]
    return bytes(
        imagecodecs.jpegxl_encode(
            np.ascontiguousarray(samples), quality, lossless=quality is None, effort=_EFFORT, planar=False
        )
    )


def _unwrap(data: bytes) -> tuple[bytes, dict[bytes, bytes]]:
    """The codestream, and the other boxes by name."""
    if data.startswith(_BARE):
        return data, {}
    parts, boxes = [], {}
    for name, body in _boxes.boxes(data):
        if name in (b"jxlc", b"jxlp"):
            parts.append(body[4:] if name == b"jxlp" else body)
        elif name == b"brob" and body[:4] in (b"Exif", b"xml "):
            boxes[body[:4]] = bytes(imagecodecs.brotli_decode(body[4:], out=_LARGEST_METADATA))
        else:
            boxes[name] = body
    return b"".join(parts), boxes


def _count_frames(codestream: bytes, header: Header) -> int:
    """Count frames without decoding: given a wrong `out`, imagecodecs names the shape in its error."""
    try:
        imagecodecs.jpegxl_decode(codestream, out=np.empty(0, np.uint8))
    except ValueError as error:
        samples = math.prod(map(int, re.findall(r"\d+", str(error).rpartition("(")[2])))
        return samples // header.pixels // ((1 if header.gray else 3) + len(header.extra_channels)) or 1
    return 1


def _decode(codestream: bytes, header: Header, count: int) -> list[Pixels]:
    # With a profile, lossy pictures come as linear sRGB, for which 8 bits are too few.
    bits, too_coarse = header.bits, header.xyb and header.has_profile and header.bits == 8
    if too_coarse:
        codestream, bits = with_field(codestream, header.bits_at, 3, _TWELVE_BITS), 12
    decoded = imagecodecs.jpegxl_decode(codestream)
    frames = []
    for pixels in decoded if count > 1 else [decoded]:
        if header.gray and header.extra_channels and pixels.shape[1] * pixels.shape[2] == header.pixels:
            pixels = np.moveaxis(pixels, 0, -1)  # with extra channels, gray comes back planar
        pixels = with_channels(pixels)[..., : (1 if header.gray else 3) + (ALPHA in header.extra_channels)]
        if pixels.dtype.kind == "u":
            pixels = to_depth(pixels, pixels.dtype, min(2**bits - 1, np.iinfo(pixels.dtype).max))
        if header.premultiplied:
            pixels = unpremultiply(pixels)
        if too_coarse:
            colour = pixels[..., : 1 if header.gray else 3]
            colour[...] = np.rint(linear_to_srgb(np.arange(65536) / 65535) * 65535).astype(np.uint16)[colour]
            pixels = to_depth(pixels, np.uint8)
        frames.append(pixels)
    return frames


def _space(header: Header, notes: list[str]) -> Space | None:
    if header.has_profile:
        if not header.xyb:
            notes.append("the colour profile of a lossless JPEG XL is not read: it was taken as sRGB")
        return Space(gamma=1.0) if header.xyb and header.bits != 8 else None
    space = from_cicp(1, header.transfer, notes) or Space()
    space = replace(space, gamma=header.gamma or space.gamma, chromaticities=header.chromaticities)
    return None if space == Space() else space
