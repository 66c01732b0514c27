"""Sorting pixels by fill, and finding a fill's edges and the text on it."""

from __future__ import annotations

from typing import NamedTuple

from ...._shared import tiling
from ...._shared.lazy import Array, np
from ....color import REC_601, weigh
from ....controls.pins import Colour
from ....intake import CheckedImage
from .morphology import Components, dilated, eroded

FAINT = 90  # levels from a fill: a fainter mark is JPEG's ringing, or a translucent grid
TALLEST_TEXT, LONGEST_WORD = 5, 8  # units
CLEARANCE = 0.45  # units around text


class Pixels(NamedTuple):
    """Part of a picture, sorted by fill."""

    planes: Array  # (3, H, W) uint8
    visible: Array
    labels: Array  # 1 + the index of the fill that a pixel has the colour of, or 0
    is_drawn: Array | bool = True  # false in a photograph

    @classmethod
    def of(cls, picture: CheckedImage, where: tuple[Array, Array] | tiling.Tile, table: Array) -> Pixels:
        if picture.rgb.dtype == np.uint8 and not picture.decode:
            planes = np.ascontiguousarray(np.moveaxis(picture.rgb[where], -1, 0))
        else:
            planes = np.stack([np.rint(p.clip(0, 1) * 255).astype(np.uint8) for p in picture.planes(where)])
        visible = np.ones(planes.shape[1:], bool) if picture.alpha is None else picture.alpha[where] > 0
        planes = planes * visible
        return cls(planes, visible, look_up(table, planes) * visible)

    def is_flat(self) -> Array:
        """Whether a pixel and all its neighbours are of one fill."""
        return (dilated(self.labels, 1) == ~dilated(~self.labels, 1)) & (self.labels > 0)

    def distance(self, colour: Colour) -> Array:
        """The largest difference in any channel; 255 where nothing is visible."""
        levels = np.array(colour, np.uint8)[:, None, None]
        apart = (np.maximum(self.planes, levels) - np.minimum(self.planes, levels)).max(axis=0)
        apart[~self.visible] = 255
        return apart


def colour_table(colours: Array, reach: int, bleed: float = 1.0) -> Array:
    """For 64³ bins of colour: 1 + the index of the nearest of `colours` within `reach` levels, or 0.

    Chroma may stray `bleed` times as far as luma.
    """
    table, nearest = np.zeros((64,) * 3, np.uint8), np.full((64,) * 3, reach + 1.0)
    middles, far = np.arange(1.5, 256, 4), round(reach * bleed)
    for label, colour in enumerate(np.rint(colours).astype(int).tolist(), 1):
        box = tuple(slice(max(level - far, 0) // 4, (level + far) // 4 + 1) for level in colour)
        red, green, blue = np.ix_(*(middles[span] - at for span, at in zip(box, colour, strict=True)))
        apart = np.maximum(np.maximum(abs(red), abs(green)), abs(blue)) / bleed
        apart = np.maximum(apart, abs(weigh(REC_601, red, green, blue)))
        table[box][apart < nearest[box]] = label
        nearest[box] = np.minimum(nearest[box], apart)
    return table


def look_up(table: Array, planes: Array) -> Array:
    red, green, blue = planes >> 2
    return table.ravel().take((red.astype(np.int32) << 6 | green) << 6 | blue)


def line_reach(unit: float) -> int:
    """Erosion by this much removes lines."""
    return max(round(unit / 3), 1)


def coverage(area: Array, pixels: Pixels, colour: Colour) -> Array:
    """The share of each pixel that a fill has. An edge pixel is a blend with the most different one near."""
    distance, labels = pixels.distance(colour), pixels.labels
    cover = 1 - distance / np.maximum(dilated(distance, 2), FAINT).astype(np.float32)
    is_other_fill = pixels.is_flat() & ~area
    cover *= dilated(area, 2) & ~(dilated(is_other_fill, 1) & (labels > 0))
    cover[area] = 1
    return cover


def find_text(cover: Array, pixels: Pixels, colour: Colour, unit: float) -> tuple[Array, Array]:
    """Small marks of thin strokes, which the fill surrounds; and those of them that are much lighter."""
    marks = Components.of(cover < 0.8)
    top, left, bottom, right = marks.boxes
    short, long = np.sort([bottom - top, right - left], axis=0)
    is_text = (top > 0) & (left > 0) & (bottom < cover.shape[0]) & (right < cover.shape[1])
    is_text &= (short <= TALLEST_TEXT * unit) & (long <= LONGEST_WORD * unit)
    if not is_text.any():
        return np.zeros_like(marks.mask), np.zeros_like(marks.mask)
    is_full = cover < 0.3
    is_text &= marks.total(cover < 0.6) > 0
    is_other_series = pixels.is_flat() & (np.ptp(pixels.planes, axis=0) > FAINT / 2)
    is_text &= marks.total(eroded(is_full, round(unit / 2)) | is_other_series | ~pixels.visible) == 0
    own = weigh(REC_601, *map(float, colour))
    full, lighter = marks.total(is_full), weigh(REC_601, *pixels.planes.astype(np.float32)) - own
    is_light = is_text & (full > 0) & (marks.total(is_full & (lighter > 0.35 * (255 - own))) >= 0.8 * full)
    if is_light.any():  # full stops and thin letters never reach white, so they follow their neighbours
        is_beside = marks.total(dilated(marks.where(is_light), round(unit), round(3 * unit))) > 0
        is_light |= is_text & is_beside & (marks.total(lighter) > 0)
    return marks.where(is_text), marks.where(is_light)


def clearance(text: Array, unit: float) -> Array:
    """The text with a margin, and with the gaps between its letters closed."""
    margin, gap = max(round(CLEARANCE * unit), 2), round(unit / 2)
    return eroded(dilated(text, margin, margin + gap), 0, gap)
