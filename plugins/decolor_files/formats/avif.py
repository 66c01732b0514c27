"""AVIF. Pillow has the metadata and timing but only 8 bits; imagecodecs has 10 and 12."""

import math
import struct
from io import BytesIO
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import ImageSequence

from ..colour import from_cicp, from_profile
from ..metadata import exif_bytes, parse_exif
from ..picture import Admit, Frame, Metadata, Picture, to_depth, with_channels
from . import _boxes
from ._pillow import image_of, open_image, pixels_of, save

DEFAULT_QUALITY = 90

_DEEPEST = 12
_HIGH_DEPTH, _TWELVE_BITS = 0x40, 0x20
_ALPHA = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1")


def read(stream: BinaryIO, admit: Admit) -> Picture:
    data = stream.read()
    try:
        image = open_image(stream, "AVIF")
    except (ValueError, RuntimeError):
        data = _boxes.with_sound_properties(data)
        image = open_image(BytesIO(data), "AVIF")
    own, every = _boxes.properties(data)
    properties, shown_part = own + every, _crop(dict(own).get(b"clap"), *image.size)
    count = getattr(image, "n_frames", 1)
    admit(image.width * image.height * count, count)
    picture = Picture([], animated=True, plays=_boxes.plays(data), lossy=True)
    auxiliaries = (body[4:] for name, body in properties if name == b"auxC")
    if _boxes.has_gain_map(data) or any(not kind.startswith(_ALPHA) for kind in auxiliaries):
        picture.notes.append(_boxes.EXTRAS_LOST)
    tags = Metadata(exif=parse_exif(image.info.get("exif"), picture.notes), xmp=image.info.get("xmp", b""))
    space = from_profile(image.info.get("icc_profile"))
    codes = next((body for name, body in properties if name == b"colr" and body[:4] == b"nclx"), None)
    if codes and not space:
        primaries, transfer = struct.unpack_from(">HH", codes, 4)
        space = from_cicp(primaries, transfer, picture.notes)
    flags = next((body[2] for name, body in properties if name == b"av1C"), 0)
    bits = 8 if not flags & _HIGH_DEPTH else 12 if flags & _TWELVE_BITS else 10
    deep = imagecodecs.avif_decode(data).reshape(count, image.height, image.width, -1) if bits > 8 else None
    for index, shown in enumerate(ImageSequence.Iterator(image)):
        if deep is None or count > 1:
            shown.load()  # which sets the duration
        pixels = (
            pixels_of(shown) if deep is None else to_depth(with_channels(deep[index]), np.uint16, 2**bits - 1)
        )
        duration = shown.info.get("duration", 0)
        picture.frames.append(Frame(pixels[shown_part], tags, space, duration=duration, bits=bits))
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    first, quality = picture.frames[0], quality or DEFAULT_QUALITY
    exif, xmp = exif_bytes(first.metadata, only_place_for_resolution=True), first.metadata.xmp
    if first.pixels.dtype == np.uint16 and not picture.animated:
        samples = to_depth(first.pixels, np.uint16, 65535 * 65535 / (2**_DEEPEST - 1))
        if first.bits > _DEEPEST:
            picture.notes.append(f"AVIF cannot hold {first.bits}-bit samples: reduced to {_DEEPEST}-bit")
        coded = imagecodecs.avif_encode(
            samples if first.has_alpha else samples[..., 0], quality, speed=6, bitspersample=_DEEPEST
        )
        return _boxes.with_metadata(bytes(coded), exif, xmp)
    if first.pixels.dtype == np.uint16:
        picture.notes.append("animated AVIF is written with 8-bit samples")
    images = [image_of(to_depth(frame.pixels, np.uint8)) for frame in picture.frames]
    ends = np.rint(np.cumsum([frame.duration for frame in picture.frames]))
    coded = save(
        images[0],
        "AVIF",
        save_all=True,
        append_images=images[1:],
        duration=np.diff(ends, prepend=0).astype(int).tolist(),
        quality=quality,
        subsampling="4:0:0",
        exif=exif,
        xmp=xmp,
    )
    return _boxes.with_plays(coded, picture.plays) if picture.animated and picture.plays else coded


def _crop(aperture: bytes | None, width: int, height: int) -> tuple[slice, slice]:
    """The clean aperture: a size and a shift from the centre, as fractions. It comes before any turn."""
    numbers = struct.unpack_from(">iIiIiIiI", aperture) if aperture else (0, 0)
    if all(numbers[1::2]):
        across, down, right, lower = (
            top / bottom for top, bottom in zip(numbers[::2], numbers[1::2], strict=True)
        )
        left, top = math.floor((width - across) / 2 + right), math.floor((height - down) / 2 + lower)
        if 0 <= left < left + round(across) <= width and 0 <= top < top + round(down) <= height:
            return slice(top, top + round(down)), slice(left, left + round(across))
    return slice(None), slice(None)  # browsers too ignore one that does not fit
