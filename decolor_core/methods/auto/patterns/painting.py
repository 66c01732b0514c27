"""Painting the series of one tile: a light tone, a pattern that keeps clear of text, and an outline."""

from __future__ import annotations

from typing import NamedTuple

from ...._shared import tiling
from ...._shared.lazy import Array, np
from ....color import lightness_to_gray
from ....controls.pins import Colour
from ....output.hatching import THIN, tiled
from .morphology import dilated, eroded
from .pixels import LONGEST_WORD, Pixels, clearance, coverage, find_text, line_reach

INK = 0.08  # the gray of patterns and outlines
LIGHTEST, SQUEEZE = 99.0, 0.27  # a colour's L* is squeezed into the light end, in the same order
DARK = 0.5  # on a darker gray, which only a pin or a slider can ask for, patterns are white
# In units.
TIP = 2.0  # how far an area reaches into its sharp corners, and between letters
MARGIN = LONGEST_WORD + 3  # all that a pixel's result depends on lies so near


class Paint(NamedTuple):
    colour: Colour
    label: int
    gray: float  # that `auto` gives it
    tone: float  # the gray under its pattern
    tile: Array | None  # None for a background


def light_tone(lightness: float) -> float:
    """The gray under the pattern of a colour of this L*."""
    return lightness_to_gray(LIGHTEST - SQUEEZE * (100 - lightness))


def ink_on(tone: float) -> float:
    return INK if tone >= DARK else 1.0


class _Area(NamedTuple):
    paint: Paint
    box: tiling.Tile  # the part of the tile that the two arrays describe
    cover: Array  # the share of each pixel that the fill has
    text: Array


def paint_series(
    gray: Array, pixels: Pixels, paints: list[Paint], tile: tiling.Tile, unit: float, pitch: int
) -> None:
    """Change `gray`, which holds `auto`'s result for the tile, in place."""
    areas = [area for paint in paints if (area := _lay_tone(gray, pixels, paint, unit))]
    is_light = (gray > DARK) | ~pixels.visible
    for paint, box, cover, text in areas:
        if paint.tile is None:
            continue
        place = (slice(t.start + b.start, t.start + b.stop) for t, b in zip(tile, box, strict=True))
        ink = tiled(paint.tile, *place) * ~clearance(text, unit)
        # No outline is needed beside a dark line, nor where an earlier series has drawn one.
        beyond = (1 - cover) * dilated((cover < 0.3) & is_light[box] & ~text, 1)
        width = max(THIN * min(pitch, 1.5 * unit), 1.0)
        outline = np.maximum(dilated(beyond, int(width)), width % 1 * dilated(beyond, int(width) + 1))
        ink = np.minimum(np.maximum(ink, outline) * cover, 1)
        gray[box] += ink * (ink_on(paint.tone) - paint.tone)
        is_light[box] &= cover < 0.3


def _lay_tone(gray: Array, whole: Pixels, paint: Paint, unit: float) -> _Area | None:
    reach, tip = line_reach(unit), round(TIP * unit)
    own = whole.labels == paint.label
    if not (core := eroded(own, reach)).any():
        return None
    rows, columns = (
        slice(max(int(at[0]) - reach - tip - 3, 0), min(int(at[-1]) + reach + tip + 4, side))
        for at, side in ((np.flatnonzero(core.any(axis=1 - axis)), core.shape[axis]) for axis in (0, 1))
    )
    box = rows, columns
    pixels = Pixels(whole.planes[:, rows, columns], whole.visible[box], whole.labels[box])
    area, gray = own[box] & dilated(core[box], reach + tip), gray[box]

    cover = coverage(area, pixels, paint.colour)
    text, is_light_text = find_text(cover, pixels, paint.colour, unit)
    gray += cover * (paint.tone - paint.gray)
    gray[area] = paint.tone
    if paint.tone >= DARK:  # light text would vanish on the light tone
        gray[is_light_text] = paint.tone * cover[is_light_text]
    return _Area(paint, box, cover, text)
