"""Painting the series of one tile: a light tone, a pattern that keeps clear of text, and an outline."""

from __future__ import annotations

from typing import NamedTuple

from ...._shared import tiling
from ...._shared.lazy import Array, np
from ....color import lightness_to_gray
from ....controls.pins import Colour
from ....output.hatching import THIN, tiled
from .areas import Pixels, line_reach
from .morphology import Components, dilated, eroded

INK = 0.08  # the gray of patterns and outlines
LIGHTEST, SQUEEZE = 99.0, 0.27  # `auto`'s L* is squeezed into the light end, in the same order
DARK = 0.5  # on a darker gray, which only a pin can ask for, patterns are white
FAINT = 90  # levels from a fill: a fainter mark is JPEG's ringing, or a translucent grid
# In units.
TIP = 2.0  # how far an area reaches into its sharp corners, and between letters
TALLEST_TEXT, LONGEST_WORD = 5, 8
CLEARANCE = 0.4  # around text
MARGIN = LONGEST_WORD + 3  # all that a pixel's result depends on lies so near


class Paint(NamedTuple):
    colour: Colour
    label: int
    gray: float  # that `auto` gives it
    tone: float  # the gray under its pattern
    tile: Array


def light_tone(lightness: float) -> float:
    """The gray under the pattern of a colour that `auto` gives this L*."""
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
    is_light = (gray > 0.62) | ~pixels.visible
    for paint, box, cover, text in areas:
        clearance, gap = max(round(CLEARANCE * unit), 2), round(unit / 2)
        clear = eroded(dilated(text, clearance, clearance + gap), 0, gap)
        place = (slice(t.start + b.start, t.start + b.stop) for t, b in zip(tile, box, strict=True))
        ink = tiled(paint.tile, *place) * ~clear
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

    # An edge pixel is a blend of the fill and of the most different colour near it.
    distance = pixels.distance(paint.colour)
    cover = 1 - distance / np.maximum(dilated(distance, 2), FAINT).astype(np.float32)
    is_flat_fill = (pixels.labels > 0) & (dilated(pixels.labels, 1) == ~dilated(~pixels.labels, 1))
    cover *= dilated(area, 2) & ~(dilated(is_flat_fill & ~own[box], 1) & (pixels.labels > 0))
    cover[area] = 1
    text, is_light_text = _find_text(cover, pixels, paint.colour, unit)
    gray += cover * (paint.tone - paint.gray)
    gray[area] = paint.tone
    if paint.tone >= DARK:  # light text would vanish on the light tone
        gray[is_light_text] = paint.tone * cover[is_light_text]
    return _Area(paint, box, cover, text)


def _find_text(cover: Array, pixels: Pixels, colour: Colour, unit: float) -> tuple[Array, Array]:
    """Small marks of thin strokes, which the fill surrounds; and those of them that are nearly white."""
    marks = Components.of(cover < 0.8)
    top, left, bottom, right = marks.boxes
    short, long = np.sort([bottom - top, right - left], axis=0)
    is_text = (top > 0) & (left > 0) & (bottom < cover.shape[0]) & (right < cover.shape[1])
    is_text &= (short <= TALLEST_TEXT * unit) & (long <= LONGEST_WORD * unit)
    if not is_text.any():
        return np.zeros_like(marks.mask), np.zeros_like(marks.mask)
    is_full = cover < 0.3
    full = marks.total(is_full)
    is_text &= (full > 0) & (marks.total(eroded(is_full, round(unit / 2)) | ~pixels.visible) == 0)
    darkest = pixels.planes.min(axis=0)
    is_light = marks.total(is_full & (darkest > (255 + min(colour)) / 2)) >= 0.8 * full
    return marks.where(is_text), marks.where(is_text & is_light)
