"""AVIF. Pillow has the metadata and timing but only 8 bits; imagecodecs has 10 and 12."""

import math
import struct
from contextlib import suppress
from io import BytesIO
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import Image, ImageSequence

from ..colour.spaces import from_cicp, from_profile
from ..metadata.tags import DAMAGED_EXIF, Metadata, exif_bytes, parse_exif
from ..picture import Admit, Frame, Picture, Pixels, to_depth
from . import _boxes
from ._pillow import image_of, open_image, pixels_of, save

DEFAULT_QUALITY = 90

_DEEPEST = 12
_HIGH_DEPTH, _TWELVE_BITS = 0x40, 0x20


def read(stream: BinaryIO, admit: Admit) -> Picture:
    picture = Picture([], animated=True, lossy=True)
    data, image = _open(stream.read(), picture.notes)
    count, picture.plays = getattr(image, "n_frames", 1), _boxes.plays(data)
    admit(image.width * image.height * count, count)
    own, every = _boxes.properties(data)
    if _boxes.has_gain_map(data) or any(each[0] == b"auxC" and not _boxes.is_alpha(each) for each in every):
        picture.notes.append(_boxes.EXTRAS_LOST)
    picture.notes += _boxes.left_out(data, played=b"avis" in _boxes.find(data, b"ftyp"))
    if _boxes.count_pictures(data) > 1:
        picture.notes.append("only the main picture of the file was read")
    tags = Metadata(exif=parse_exif(image.info.get("exif"), picture.notes), xmp=image.info.get("xmp", b""))
    space = from_profile(image.info.get("icc_profile"))
    codes = next((body for name, body in own + every if name == b"colr" and body[:4] == b"nclx"), None)
    if codes and not space:
        primaries, transfer = struct.unpack_from(">HH", codes, 4)
        space = from_cicp(primaries, transfer, picture.notes)
    try:
        decoded = _decode(data, image)
    except RuntimeError:
        if count > 1 or not any(map(_boxes.is_alpha, every)):
            raise
        colour, alpha = (_decode(*_open(each, []))[0][0] for each in _boxes.colour_and_alpha(data))
        decoded = [(np.dstack([colour, to_depth(alpha[..., :1], colour.dtype)]), 0)]
    shown, bits = _crop(dict(own).get(b"clap"), *image.size), _bits(data)
    picture.frames = [Frame(pixels[shown], tags, space, duration=time, bits=bits) for pixels, time in decoded]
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


def _open(data: bytes, notes: list[str]) -> tuple[bytes, Image.Image]:
    """The data and its Pillow image. The data is repaired first if libavif would refuse it."""
    with suppress(ValueError, RuntimeError):
        return data, open_image(BytesIO(data), "AVIF")
    brand = b"avis" if _boxes.find(data, b"moov") else b"avif"
    data = _boxes.with_sound_properties(data[:8] + brand + data[12:])
    with suppress(ValueError, RuntimeError):
        return data, open_image(BytesIO(data), "AVIF")
    notes.append(DAMAGED_EXIF)
    items = _boxes.find(data, b"meta", b"iinf")
    data = data.replace(items, items.replace(b"Exif", b"skip"))
    return data, open_image(BytesIO(data), "AVIF")


def _bits(data: bytes) -> int:
    own, every = _boxes.properties(data)
    flags = next((body[2] for name, body in own + every if name == b"av1C"), 0)
    return 8 if not flags & _HIGH_DEPTH else 12 if flags & _TWELVE_BITS else 10


def _decode(data: bytes, image: Image.Image) -> list[tuple[Pixels, float]]:
    """Each frame, and its duration."""
    count, bits = getattr(image, "n_frames", 1), _bits(data)
    deep = imagecodecs.avif_decode(data).reshape(count, image.height, image.width, -1) if bits > 8 else None
    frames = []
    for index, shown in enumerate(ImageSequence.Iterator(image)):
        if deep is None or count > 1:
            shown.load()  # which sets the duration
        pixels = pixels_of(shown) if deep is None else to_depth(deep[index], np.uint16, 2**bits - 1)
        frames.append((pixels, shown.info.get("duration", 0)))
    return frames


def _crop(aperture: bytes | None, width: int, height: int) -> tuple[slice, slice]:
    """Slices for the clean aperture (`clap`): a size and an offset from the centre, before any rotation."""
    numbers = struct.unpack_from(">iIiIiIiI", aperture) if aperture else (0, 0)
    if all(numbers[1::2]):
        across, down, right, lower = (
            top / bottom for top, bottom in zip(numbers[::2], numbers[1::2], strict=True)
        )
        left, top = math.floor((width - across) / 2 + right), math.floor((height - down) / 2 + lower)
        if 0 <= left < left + round(across) <= width and 0 <= top < top + round(down) <= height:
            return slice(top, top + round(down)), slice(left, left + round(across))
    return slice(None), slice(None)  # browsers also ignore an invalid aperture
