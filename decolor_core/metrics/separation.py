"""Whether unlike colours stay apart in gray, and at what cost to edges, texture and highlights."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._shared import tiling
from .._shared.lazy import Array, np
from .comparison import Comparison, lab_and_gray
from .flat_colours import flat_colours, median_lightnesses

THUMBNAIL_SIDE = 128
BORDER_REACH = 3  # thumbnail cells, so that a blurred border counts whole
UNLIKE = 20  # colours this far apart are distinct: in a*b* for borders, in ΔE for flat colours
EQUALLY_LIGHT = 10  # a smaller difference in L* counts as equally light
VISIBLE_STEP = 8  # the least visible gray step, in L*
TEXTURE_CHROMA, TEXTURE_STEP = 25, 3
HIGHLIGHT_CHROMA, HIGHLIGHT_LIGHTNESS, NEAR_WHITE = 10, (80, 94), 97
MOST_BURNT = 0.1
SERIES_GAP, SERIES_RANGE = 12, 60  # the L* gap needed between n flat colours is min(GAP, RANGE / n)
# Minimum sample sizes. With fewer cases a measure is noise, and is given as NaN.
FEWEST_BORDERS, FEWEST_TEXTURE_PAIRS, FEWEST_HIGHLIGHTS, FEWEST_SERIES = 40, 200, 500, 3


@dataclass(frozen=True)
class Separation:
    """What `score_separation` returns. A measure is NaN where the image has too little of what it counts.

    A border is two cells, 3 apart in a thumbnail 128 cells long, whose colours are 20 or more apart in a*b*.

    Attributes
    ----------
    rescued : float
        Of the borders under 10 L* apart, the share whose grays are 8 L* or more apart. 1 is best.
    harmed : float
        Of the other borders, the share that keep under half of their step in L*. 0 is best.
    crushed : float
        The same share of the neighbouring pixels that have chroma 25 or more and are 3 L* or more apart.
    series : float
        For a graphic of n = 3 to 10 flat colours: 1 if every two that are ΔE 20 or more apart get grays
        min(12, 60 / n) L* apart, and otherwise 0.
    burnt : float
        1 if over a tenth of the coloured highlights (L* 80 to 94, chroma 10 or more) reach L* 97, else 0.

    Examples
    --------
    >>> import numpy as np
    >>> from decolor_core.metrics import score_separation
    >>> blank = np.full((32, 32), 255, np.uint8)
    >>> score_separation(blank, blank)
    Separation(rescued=nan, harmed=nan, crushed=nan, series=nan, burnt=nan)
    """

    rescued: float
    harmed: float
    crushed: float
    series: float
    burnt: float


def score_separation(colour: Any, gray: Any) -> Separation:
    """Measure whether unlike colours stay apart in an image's gray version.

    Averages over all pixel pairs hardly fall when two series of a chart merge; these measures do.
    Every visible pixel is read.

    Parameters
    ----------
    colour : (H, W, 3) or (H, W, 4) array_like
        The sRGB original, in any form that `decolorize` takes.
    gray : (H, W) array_like
        Its gray version, from any program. One with three channels counts by its luminance.

    Returns
    -------
    separation : Separation
        The measures. Average them over a set of images with `numpy.nanmean`.

    Raises
    ------
    TypeError
        If an image is no array, or its dtype is not supported.
    ValueError
        If a shape is not an image's, the sizes differ, or a value is not finite.

    Examples
    --------
    >>> import numpy as np
    >>> from decolor_core.metrics import score_separation
    >>> flag = np.array([[[255, 255, 255], [255, 0, 0], [0, 148, 0]]], np.uint8).repeat(20, 0).repeat(20, 1)
    >>> for grays in ([255, 127, 127], [255, 160, 90]):
    ...     found = score_separation(flag, np.array([grays], np.uint8).repeat(20, 0).repeat(20, 1))
    ...     print(found.rescued, found.series)
    0.0 0.0
    1.0 1.0
    """
    images = Comparison(colour, gray)
    rescued, harmed = _border_shares(images)
    crushed, burnt = _pixel_shares(images)
    return Separation(
        rescued, harmed, crushed, _series(images), burnt if math.isnan(burnt) else float(burnt > MOST_BURNT)
    )


def _tally(cases: Array, holds: Array) -> Array:
    """The number of `cases` for which `holds` is true, and the number of all cases."""
    return np.array([np.count_nonzero(cases & holds), np.count_nonzero(cases)])


def _share(tally: Array, fewest: int) -> float:
    return float(tally[0] / tally[1]) if tally[1] >= fewest else math.nan


def _pairs(reach: int, rows: int | None = None) -> Iterator[tuple[Any, Any]]:
    """Indices of both ends of the pairs `reach` apart: across the first `rows` rows, and then down."""
    yield np.s_[..., :rows, reach:], np.s_[..., :rows, :-reach]
    yield np.s_[..., reach:, :], np.s_[..., :-reach, :]


def _thumbnail(images: Comparison) -> tuple[Array, Array]:
    """`lab_and_gray` of the mean of each cell's visible pixels, and whether the cell has any.

    It shrinks across and then down, rounding to 8 bits each time, so Pillow's box filter can reproduce it.
    """
    scale = min(1, THUMBNAIL_SIDE / max(images.shape))
    down, across = (
        np.floor(np.linspace(0, side, max(round(side * scale), 1) + 1) + 0.5).astype(np.intp)
        for side in images.shape
    )
    levels = np.empty((4, len(down) - 1, len(across) - 1))
    visible = np.empty(levels.shape[1:], bool)

    def shrink(index: int) -> None:
        rows = slice(down[index], down[index + 1])
        shown = images.visible_at(rows)
        counts = np.add.reduceat(shown, across[:-1], axis=1, dtype=np.intp)
        visible[index] = counts.any(axis=0)
        for plane, cells in zip([*images.rgb_at(rows), images.gray_at(rows)], levels, strict=True):
            narrowed = _mean_level(np.add.reduceat(np.rint(plane * 255) * shown, across[:-1], axis=1), counts)
            cells[index] = _mean_level((narrowed * counts).sum(axis=0), counts.sum(axis=0))

    tiling.run(shrink, range(len(down) - 1))
    return lab_and_gray(levels / 255), visible


def _mean_level(sums: Array, counts: Array) -> Array:
    return np.floor(sums / np.maximum(counts, 1) + 0.5)


def _border_shares(images: Comparison) -> tuple[float, float]:
    """`rescued` and `harmed`."""
    cells, visible = _thumbnail(images)
    rescued, harmed = np.zeros((2, 2), int)
    for one, other in _pairs(BORDER_REACH):
        colour_step, da, db, gray_step = np.abs(cells[one] - cells[other])
        border = visible[one] & visible[other] & (np.hypot(da, db) >= UNLIKE)
        rescued += _tally(border & (colour_step < EQUALLY_LIGHT), gray_step >= VISIBLE_STEP)
        harmed += _tally(border & (colour_step >= EQUALLY_LIGHT), 2 * gray_step < colour_step)
    return _share(rescued, FEWEST_BORDERS), _share(harmed, FEWEST_BORDERS)


def _pixel_shares(images: Comparison) -> tuple[float, float]:
    """The shares of texture crushed and of highlights burnt."""
    crushed: list[Array] = []
    burnt: list[Array] = []

    def count(band: slice) -> None:
        rows, own = slice(band.start, band.stop + 1), band.stop - band.start  # one more row, for pairs down
        lightness, a, b, gray = images.lab_at(rows)
        chroma = np.hypot(a, b) * images.visible_at(rows)
        coloured = chroma >= TEXTURE_CHROMA
        for one, other in _pairs(1, own):
            step = np.abs(lightness[one] - lightness[other])
            texture = coloured[one] & coloured[other] & (step >= TEXTURE_STEP)
            crushed.append(_tally(texture, 2 * np.abs(gray[one] - gray[other]) < step))
        darkest, lightest = HIGHLIGHT_LIGHTNESS
        highlight = (chroma >= HIGHLIGHT_CHROMA) & (lightness >= darkest) & (lightness <= lightest)
        burnt.append(_tally(highlight[:own], gray[:own] >= NEAR_WHITE))

    tiling.run(count, tiling.bands(images.shape))
    return (
        _share(np.sum(crushed, axis=0), FEWEST_TEXTURE_PAIRS),
        _share(np.sum(burnt, axis=0), FEWEST_HIGHLIGHTS),
    )


def _series(images: Comparison) -> float:
    codes, lab = flat_colours(images)
    unlike = np.linalg.norm(lab[:, None] - lab, axis=2) >= UNLIKE
    if len(codes) < FEWEST_SERIES or not unlike.any():
        return math.nan
    grays = median_lightnesses(images, codes)
    return float(np.abs(grays[:, None] - grays)[unlike].min() >= min(SERIES_GAP, SERIES_RANGE / len(codes)))
