"""Gamma and quantization to few gray levels, with notes on the colours that then merge."""

import math
from collections.abc import Sequence

import numpy as np

from decolor_core.host import (
    CheckedImage,
    Colour,
    Levels,
    Series,
    Steering,
    apply_gamma,
    dither_tables,
    erases_detail,
    take_in,
    white_level,
)

from ..formats import BMP, PNG, TIFF, Format
from ..picture import Frame, Picture, Pixels, to_depth
from ..problem import Remark
from .writing import Encoding, adapt_alpha, flatten

_MOST_FRAMES = 8  # the most frames of a file that are searched for flat colours
_NAMED_COLOURS, _NAMED_GROUPS = 4, 3
_LOSSY, _LOSSY_ON_REQUEST = ("JPEG", "AVIF", "HEIC"), ("WebP", "JPEG XL", "JPEG 2000")


def add_series(series: Series, images: Sequence[Pixels | CheckedImage]) -> None:
    """Add the flat colours of those images that are graphics."""
    for image in images[:: math.ceil(len(images) / _MOST_FRAMES)]:
        series.add(take_in(image), sorted(Steering([image]).palette))


def adjust_gamma(picture: Picture, gamma: float) -> None:
    for frame in picture.frames:
        frame.pixels = np.dstack([apply_gamma(frame.pixels[..., 0], gamma), frame.pixels[..., 1:]])


def quantize(picture: Picture, levels: Levels, kind: Format, encoding: Encoding) -> bool:
    """Put a gray picture on the levels, ready to be encoded as `kind`. Returns whether detail was erased."""
    erased = False
    for frame in picture.frames:
        _flatten_early(frame, kind, encoding, picture.notes)
        gray, alpha = frame.pixels[..., 0], to_depth(frame.pixels[..., 1:], np.uint8)
        before, frame.pixels = frame.pixels, np.dstack([_reduce(gray, levels), alpha])
        if not (erased or levels.dither):
            erased = erases_detail(
                *(to_depth(flatten(each), np.uint8)[..., 0] for each in (before, frame.pixels))
            )
        if frame.has_alpha and levels.count == 2 and kind in (PNG, BMP, TIFF):
            picture.notes.append(Remark("transparency was kept; --background white gives one bit a pixel"))
    picture.levels, picture.lossy = levels.count, False
    if kind.name in _LOSSY or (kind.name in _LOSSY_ON_REQUEST and (encoding.quality or 100) < 100):
        picture.notes.append(Remark(f"lossy {kind.name} blurs the levels of --grays; PNG keeps them"))
    return erased


def describe_merges(groups: list[list[Colour]], erased: bool) -> str:
    """The note on what quantizing lost, worded to follow "--grays N". Empty if nothing was lost."""
    parts = ["erases text or other detail"] * erased
    if groups:
        named = []
        for group in groups[:_NAMED_GROUPS]:
            first, *others = (f"#{bytes(colour).hex()}" for colour in group[:_NAMED_COLOURS])
            named.append(f"{first} with {', '.join(others)}" + " and more" * (len(group) > _NAMED_COLOURS))
        parts.append(f"merges {', and '.join(named)}" + ", among others" * (len(groups) > _NAMED_GROUPS))
    return ", and ".join(parts)


def _flatten_early(frame: Frame, kind: Format, encoding: Encoding, notes: list[str]) -> None:
    """Flatten now, if at all: after quantizing, it would blend new grays."""
    if encoding.opaque:
        frame.pixels = flatten(frame.pixels, encoding.background)
    adapt_alpha(frame, kind, encoding.background, notes)
    if frame.has_alpha and frame.pixels[..., 1].min() == white_level(frame.pixels.dtype):
        frame.pixels = frame.pixels[..., :1]


def _reduce(gray: Pixels, levels: Levels) -> Pixels:
    gray = gray if gray.dtype == np.uint8 else to_depth(gray, np.uint16)
    values, white = levels.grays(), int(white_level(gray.dtype))
    if not levels.dither:
        return values[np.rint(levels.positions(white)).astype(int)][gray]
    from PIL import Image

    lower, share = dither_tables(levels, white)
    raised = np.asarray(Image.fromarray(share[gray]).convert("1"))  # Floyd-Steinberg error diffusion
    return values[np.minimum(lower[gray], levels.count - 1 - raised.astype(np.uint8)) + raised]
