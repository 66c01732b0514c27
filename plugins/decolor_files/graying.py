"""From the frames of a file to their grays.

A map is fitted on a sample and applied colour by colour, so it needs no sRGB copy of a whole frame.
For a Display P3 photograph, that copy would cost more than all the other steps together.
"""

from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np

from decolor_core import METHODS, GrayMap, decolorize, fit, intake, tiling

from . import colour
from .metadata import upright
from .picture import Frame, Pixels, strips, to_depth
from .reading import Loaded, finish

Progress = Callable[[float], object]

_TABLE_PAYS_FROM = 1 << 18  # pixels
_BAND_PIXELS = 1 << 18


def turn_gray(
    loaded: Loaded, recipe: GrayMap | str, parameters: Mapping[str, Any], progress: Progress
) -> None:
    """Replace each frame by its upright gray, with its alpha and at the depth that it had in the file."""
    frames = loaded.picture.frames
    if isinstance(recipe, str):
        if METHODS[recipe].is_global:
            recipe = fit(map(to_fit, frames), recipe, progress=lambda _: progress(0), **parameters)
        elif loaded.picture.animated and len(frames) > 1:
            loaded.picture.notes.append(f"{recipe} converts each frame by itself, which may flicker")
    for index, (frame, depth) in enumerate(zip(frames, loaded.depths, strict=True)):
        advance = tiling.portion(progress, index / len(frames), (index + 1) / len(frames))
        if isinstance(recipe, GrayMap):
            gray = _apply(recipe, frame, advance)
        else:
            finish(frame)
            gray = decolorize(frame.pixels, recipe, progress=advance, **parameters)
        channels = np.dstack([gray, frame.pixels[..., -1]]) if frame.has_alpha else gray[..., None]
        frame.pixels, frame.space, frame.decode = to_depth(channels, depth), None, None
        finish(frame)


def to_fit(frame: Frame) -> Pixels | intake.Picture:
    """What `fit` takes, for a frame that may have been read with `defer_colour`."""
    pixels = upright(frame.pixels, frame.orientation)
    if frame.decode is None:
        return pixels
    rgb = _ConvertedOnDemand(pixels[..., : frame.colours], frame.decode)
    alpha = pixels[..., -1] if frame.has_alpha else None
    return intake.Picture(cast(Pixels, rgb), alpha, rgb.dtype.type, in_range=False)


class _ConvertedOnDemand:
    """Stands in for an (H, W, 3) array of sRGB floats, of which a fit reads only some pixels."""

    def __init__(self, stored: Pixels, decode: colour.Curve) -> None:
        self._stored, self._decode = stored, decode
        self.shape = (*stored.shape[:2], 3)
        self.dtype = np.promote_types(stored.dtype, np.float32)
        self.itemsize = self.dtype.itemsize
        self.strides = (-1, -1, -1)  # no layout that the core has a short cut for

    def __getitem__(self, where: Any) -> Pixels:
        stored = self._stored[where]
        converted = np.empty((*stored.shape[:-1], 3), self.dtype)
        if stored.size:
            converted.reshape(1, -1, 3)[...] = self._decode(stored.reshape(1, -1, stored.shape[-1]))
        return converted


def _apply(gray_map: GrayMap, frame: Frame, progress: Progress) -> Pixels:
    pixels, decode = frame.pixels[..., : frame.colours], frame.decode
    if decode is None:
        return gray_map.apply(frame.pixels, progress=progress)

    def convert(stored: Pixels) -> Pixels:
        return to_depth(gray_map.apply(decode(stored)), pixels.dtype)

    gray = np.empty(pixels.shape[:2], pixels.dtype)
    size = colour.strip_pixels(frame)
    if pixels.dtype == np.uint8 and frame.colours == 3 and gray.size >= _TABLE_PAYS_FROM:
        each_strip, size = _once_a_colour(convert), max(size, _BAND_PIXELS)
    else:
        each_strip = convert

    def work(rows: slice) -> None:
        gray[rows] = each_strip(pixels[rows])

    tiling.run(work, list(strips(pixels, size)), progress)
    return gray


def _once_a_colour(convert: colour.Curve) -> colour.Curve:
    """`convert` for 8-bit RGB, remembering its results. A photograph has far fewer colours than pixels."""
    table = np.zeros(1 << 24, np.uint8)  # 0 is "not known yet", so the few black ones are converted again

    def look_up(stored: Pixels) -> Pixels:
        padded = np.empty(stored.size + 1, np.uint8)
        padded[:-1].reshape(stored.shape)[...] = stored
        codes = np.ndarray(stored.size // 3, "<u4", padded, strides=(3,)) & np.uint32(0xFFFFFF)
        gray = table.take(codes, mode="wrap")
        if len(unknown := np.flatnonzero(gray == 0)):
            wanted = codes[unknown]
            new = np.sort(wanted)
            new = new[np.append(True, new[1:] != new[:-1])].astype("<u4")
            table[new] = convert(new.view(np.uint8).reshape(1, -1, 4)[..., :3])[0]
            gray[unknown] = table[wanted]
        return gray.reshape(stored.shape[:2])

    return look_up
