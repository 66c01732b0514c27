"""Arrays to and from Pillow, for the formats whose every sample it keeps."""

import io
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, ImageFile, UnidentifiedImageError

from ..picture import Pixels, strips, with_channels

_STRIP_PIXELS = 1 << 20

Image.MAX_IMAGE_PIXELS = None  # it refuses real panoramas; our own limit stands in its place


def open_image(stream: BinaryIO, name: str) -> ImageFile.ImageFile:
    stream.seek(0)
    try:
        return Image.open(stream, formats=[name])
    except UnidentifiedImageError:
        raise ValueError("unreadable header") from None


def pixels_of(image: Image.Image) -> Pixels:
    image.load()
    if image.mode.startswith(("I", "F")):
        return with_channels(np.array(image, np.uint16 if image.mode.startswith("I;16") else None))
    if image.has_transparency_data:
        mode = "RGBA"
    else:
        mode = {"1": "L", "L": "L", "CMYK": "CMYK"}.get(image.mode, "RGB")
    pixels = np.empty((image.height, image.width, len(mode)), np.uint8)
    for rows in strips(pixels, _STRIP_PIXELS):  # taken whole, the picture would be in memory three times
        strip = image.crop((0, rows.start, image.width, min(rows.stop, image.height)))
        pixels[rows] = with_channels(np.asarray(strip if strip.mode == mode else strip.convert(mode)))
    return pixels


def image_of(pixels: Pixels) -> Image.Image:
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def save(image: Image.Image, name: str, **options: Any) -> bytes:
    stream = io.BytesIO()
    image.save(stream, name, **options)
    return stream.getvalue()
