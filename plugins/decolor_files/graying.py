"""From the frames of a file to their grays.

A map is fitted on a sample and applied colour by colour, so it needs no sRGB copy of a whole frame.
For a Display P3 photograph, that copy would cost more than all the other steps together.
"""

from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np

from decolor_core import METHODS, GrayMap, decolorize, fit, intake, tiling
from decolor_core.apply import run_on_codes

from . import colour
from .metadata import upright
from .picture import STRIP_PIXELS, Frame, Pixels, strips, to_depth
from .reading import Loaded, finish

Progress = Callable[[float], object]

_TABLE_PAYS_FROM = 1 << 18  # pixels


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

    gray, size = np.empty(pixels.shape[:2], pixels.dtype), colour.strip_pixels(frame)

    def convert(rows: slice) -> None:
        gray[rows] = to_depth(gray_map.apply(decode(pixels[rows])), gray.dtype)

    is_8_bit_rgb = pixels.dtype == np.uint8 and frame.colours == 3
    if is_8_bit_rgb and gray.size >= _TABLE_PAYS_FROM and size == STRIP_PIXELS:  # short calls are cheap
        run_on_codes(_once_a_colour(gray_map, decode, gray), pixels, progress)
    else:
        tiling.run(convert, list(strips(pixels, size)), progress)
    return gray


def _once_a_colour(
    gray_map: GrayMap, decode: colour.Curve, out: Pixels
) -> Callable[[tiling.Tile, Pixels], None]:
    """Remembers each colour's gray. A photograph has far fewer colours than pixels."""
    table = np.zeros(1 << 24, np.uint8)  # 0 is "not known yet", so the few black ones are converted again

    def look_up(tile: tiling.Tile, codes: Pixels) -> None:
        gray = table.take(codes.ravel(), mode="wrap")
        if len(unknown := np.flatnonzero(gray == 0)):
            wanted = codes.take(unknown)
            new = np.sort(wanted.astype("<u4"))
            new = new[np.append(True, new[1:] != new[:-1])]
            rgb = decode(new.view(np.uint8).reshape(1, -1, 4)[..., :3])
            # Said to be in range, it is not searched for its range, and its gray is clipped.
            grays = gray_map.apply(intake.Picture(rgb, None, np.float32, in_range=True))
            table[new] = np.rint(grays[0] * 255)
            gray[unknown] = table.take(wanted)
        out[tile] = gray.reshape(codes.shape)

    return look_up
