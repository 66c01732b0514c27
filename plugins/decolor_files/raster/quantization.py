"""Putting a picture's frames on a few gray levels."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image

from decolor_core.host import CheckedImage, Levels, Series, Steering, take_in, white_level

from ..formats import Format
from ..picture import Picture, Pixels, to_depth
from ..problem import Remark
from .writing import Encoding, adapt_alpha

_MOST_FRAMES = 8
_LOSSY, _LOSSY_ON_REQUEST = ("JPEG", "AVIF", "HEIC"), ("WebP", "JPEG XL", "JPEG 2000")


def add_series(series: Series, images: Sequence[Pixels | CheckedImage]) -> None:
    for image in images[:: math.ceil(len(images) / _MOST_FRAMES)]:
        series.add(take_in(image), sorted(Steering([image]).palette))


def quantize(picture: Picture, levels: Levels, kind: Format, encoding: Encoding) -> None:
    """Put a gray picture on the levels, ready to be encoded as `kind`."""
    for frame in picture.frames:
        adapt_alpha(frame, kind, encoding.background, picture.notes)  # later, it would blend new grays
        pixels = frame.pixels
        if frame.has_alpha and pixels[..., 1].min() == white_level(pixels.dtype):
            pixels = pixels[..., :1]
        gray = _reduce(levels, pixels[..., 0])
        frame.pixels = np.dstack([gray, to_depth(pixels[..., 1:], np.uint8)])
    picture.levels, picture.lossy = levels.count, False
    if kind.name in _LOSSY or (kind.name in _LOSSY_ON_REQUEST and (encoding.quality or 100) < 100):
        picture.notes.append(Remark(f"lossy {kind.name} blurs the levels of --grays; PNG keeps them"))


def _reduce(levels: Levels, gray: Pixels) -> Pixels:
    gray = gray if gray.dtype == np.uint8 else to_depth(gray, np.uint16)
    values, position = levels.grays(), levels.positions(int(white_level(gray.dtype)))
    if not levels.dither:
        return values[np.rint(position).astype(int)][gray]
    # Diffusing the fraction to one bit is the same as diffusing the whole among even levels.
    whole, fraction = np.divmod(np.rint(position * 255).astype(int), 255)
    ups = np.asarray(Image.fromarray(fraction.astype(np.uint8)[gray]).convert("1"))
    return values[np.minimum(whole.astype(np.uint8)[gray], levels.count - 1 - ups.astype(np.uint8)) + ups]
