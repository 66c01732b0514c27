"""Lookup tables for dithering between two neighbouring gray levels.

Error diffusion among evenly spaced levels reduces to one-bit diffusion of the lighter level's share. That
step is sequential, so hosts do it with a compiled routine.
"""

from __future__ import annotations

from .._shared.lazy import Array, np
from ..color import srgb_to_linear
from .levels import Levels


def dither_tables(levels: Levels, white: int) -> tuple[Array, Array]:
    """For each gray from 0 to `white`: the level below it, and the next level's share, from 0 to 255.

    Dots mix in linear light, so half white and half black look like sRGB 188. `levels.linear_light` allows
    for that. Without it, the mean of the sRGB values is kept, which suits a printer with dot gain.
    """
    position = levels.positions(white)
    lower, share = np.divmod(np.rint(position * 255).astype(int), 255)
    if levels.linear_light:
        below, light, above = (srgb_to_linear(at / (levels.count - 1)) for at in (lower, position, lower + 1))
        share = np.rint(255 * (light - below) / (above - below)).clip(0, 255)
    return lower.astype(np.uint8), share.astype(np.uint8)
