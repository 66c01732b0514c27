"""From the frames of a file to their grays.

A map is fitted on a sample and applied colour by colour, so it needs no sRGB copy of a whole frame.
For a Display P3 photograph, that copy would cost more than all the other steps together.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from decolor_core import METHODS, GrayMap, decolorize, fit
from decolor_core.host import CheckedImage, ColourTable, take_in_encoded, tiling

from ..colour import spaces
from ..metadata.tags import upright
from ..picture import STRIP_PIXELS, Frame, Pixels, strips, to_depth
from ..problem import Remark
from .reading import Loaded, make_upright_srgb

Progress = Callable[[float], object]

_TABLE_PAYS_FROM = 1 << 18  # pixels


def convert_frames(
    loaded: Loaded, method: GrayMap | str, parameters: Mapping[str, Any], progress: Progress
) -> None:
    """Replace each frame by its upright gray, with its alpha and at the depth that it had in the file."""
    frames = loaded.picture.frames
    if isinstance(method, str):
        if METHODS[method].is_global:
            method = fit(map(fit_input, frames), method, progress=lambda _: progress(0), **parameters)
        elif loaded.picture.animated and len(frames) > 1:
            loaded.picture.notes.append(Remark(f"{method} converts each frame by itself, which may flicker"))
    for index, (frame, depth) in enumerate(zip(frames, loaded.depths, strict=True)):
        advance = tiling.portion(progress, index / len(frames), (index + 1) / len(frames))
        if isinstance(method, GrayMap):
            gray = _apply(method, frame, advance)
        else:
            make_upright_srgb(frame)
            gray = decolorize(frame.pixels, method, progress=advance, **parameters)
        channels = np.dstack([gray, frame.pixels[..., -1]]) if frame.has_alpha else gray[..., None]
        frame.pixels, frame.space, frame.decode = to_depth(channels, depth), None, None
        make_upright_srgb(frame)


def fit_input(frame: Frame) -> Pixels | CheckedImage:
    """What `fit` takes, for a frame that may have been read with `defer_colour`."""
    pixels = upright(frame.pixels, frame.orientation)
    if frame.decode is None:
        return pixels
    alpha = pixels[..., -1] if frame.has_alpha else None
    return take_in_encoded(pixels[..., : frame.colours], frame.decode, alpha)


def _apply(gray_map: GrayMap, frame: Frame, progress: Progress) -> Pixels:
    pixels, decode = frame.pixels[..., : frame.colours], frame.decode
    if decode is None:
        return gray_map.apply(frame.pixels, progress=progress)

    gray, size = np.empty(pixels.shape[:2], pixels.dtype), spaces.strip_pixels(frame)

    def gray_of(stored: Pixels) -> Pixels:
        return to_depth(gray_map.apply(decode(stored)), gray.dtype)

    def convert(rows: slice) -> None:
        gray[rows] = gray_of(pixels[rows])

    is_8_bit_rgb = pixels.dtype == np.uint8 and frame.colours == 3
    # The lookup table decodes in many small calls, which is too slow with Little CMS.
    if is_8_bit_rgb and gray.size >= _TABLE_PAYS_FROM and size == STRIP_PIXELS:
        ColourTable.of_colours_in(pixels, gray_of, np.uint8).look_up(pixels, gray.__setitem__, progress)
    else:
        tiling.run(convert, list(strips(pixels, size)), progress)
    return gray
