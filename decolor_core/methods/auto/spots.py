"""Spots: pixels with their neighbours, which tell a fill from a stroke and both from a photograph."""

from __future__ import annotations

import math

from ... import sampling
from ..._shared.lazy import Array, np
from ..._shared.products import product
from ...color import planes
from ...intake import CheckedImage
from ...sampling import Sample
from .samples import colours_at

# A spot is (13, 3) levels: the centre, then a pixel on either side across and down, at each reach.
REACHES = (1, 3, 7)  # inside a stroke, and beyond a thin and a thick one
CENTRE, ADJACENT, NEARBY = 0, slice(1, 5), slice(1, 9)
STROKE_SIDE = 1500  # in larger pictures, strokes are wider

GLANCE_PIXELS = 1024
LEAST_FILLED = 0.1  # of a glance; a picture with less has no palette
SCAN_PIXELS = 1 << 17  # enough to find a swatch that is 1/15,000 of the picture
SPOTS_A_COLOUR = 12
MOST_SPOTS = 4000
FEWEST_SPOTS = 4  # fewer are chance
MOST_COLOURS = 24  # more could not be told apart anyway

FLAT = 3  # levels within one fill, allowing for JPEG
HALO = 10  # a fill has few pixels this far from its colour, and a gradient many
PEAKED, SPIKED = 0.65, 0.3  # the share of its halo that a fill holds: within FLAT, or exactly


def distance(first: Array, second: Array) -> Array:
    """The largest difference of any channel."""
    red, green, blue = (np.abs(one - other) for one, other in zip(planes(first), planes(second), strict=True))
    return np.maximum(np.maximum(red, green), blue)


def unevenness(spots: Array, among: slice) -> Array:
    return distance(spots[:, among], spots[:, CENTRE, None]).max(axis=1)


def codes(colours: Array, bits: int) -> Array:
    red, green, blue = planes((colours + 0.5).astype(np.int32) >> 8 - bits)
    return red << 2 * bits | green << bits | blue


def draw_spots(picture: CheckedImage) -> Sample:
    """Rare colours are drawn more often and weighted less, so that a legend's swatch shows."""
    glance = _spots_at(picture, *_solid_positions(picture, GLANCE_PIXELS))
    if find_fills(Sample(glance, np.ones(len(glance)))).weights.sum() <= LEAST_FILLED * len(glance):
        return Sample(glance[:0], np.zeros(0))
    rows, columns = _solid_positions(picture, SCAN_PIXELS)
    bins = codes(colours_at(picture, rows, columns) * 255, 4)
    counts = np.bincount(bins)
    # Common colours get more, or the few spots of black would miss the text on each ground.
    quota = np.minimum(SPOTS_A_COLOUR + 2 * np.sqrt(counts), counts)
    chance = (quota * min(MOST_SPOTS / quota.sum(), 1) / np.maximum(counts, 1))[bins]
    chosen = np.flatnonzero(np.random.default_rng(0).random(len(bins), np.float32) < chance)
    return Sample(_spots_at(picture, rows[chosen], columns[chosen]), 1 / chance[chosen])


def find_fills(spots: Sample) -> Sample:
    """The colours of flat spots that stand out from those like them, the commonest first."""
    flat = unevenness(spots.values, ADJACENT) <= FLAT
    colours = spots.values[flat, CENTRE]
    _, first, inverse, counts = np.unique(codes(colours, 8), True, True, True)
    totals = np.bincount(inverse, spots.weights[flat])
    common = np.argsort(-totals, kind="stable")[: 8 * MOST_COLOURS]
    apart = distance(colours[first[common], None], colours[first])
    core, halo = apart <= FLAT, apart <= HALO
    shares = product(halo, totals)
    is_peak = np.maximum(product(core, totals) / PEAKED, totals[common] / SPIKED) >= shares
    is_peak &= product(core, counts) >= FEWEST_SPOTS
    peaks = np.flatnonzero(is_peak & ~np.tril(halo[:, common] & is_peak, -1).any(axis=1))[:MOST_COLOURS]
    return Sample(colours[first[common[peaks]]], shares[peaks])


def _solid_positions(picture: CheckedImage, count: int) -> tuple[Array, Array]:
    """Resizing leaves wild colours in the faint fringe of a cut-out."""
    rows, columns = sampling.positions(picture, count)
    if picture.alpha is None:
        return rows, columns
    opacity = picture.opacity((rows, columns))
    solid = opacity >= opacity.max(initial=0) / 2
    return rows[solid], columns[solid]


def _spots_at(picture: CheckedImage, rows: Array, columns: Array) -> Array:
    scale = max(1, round(math.sqrt(picture.size) / STROKE_SIDE))
    steps = [reach if reach == 1 else reach * scale for reach in REACHES]
    down, across = np.array([(0, 0)] + [s for n in steps for s in ((0, -n), (0, n), (-n, 0), (n, 0))]).T
    height, width = picture.shape
    where = np.clip(rows[:, None] + down, 0, height - 1), np.clip(columns[:, None] + across, 0, width - 1)
    spots = colours_at(picture, *where) * 255
    if picture.alpha is not None:  # what is far fainter reads as more of the centre
        opacity = picture.opacity(where)
        np.copyto(spots, spots[:, CENTRE, None], where=(opacity < opacity[:, CENTRE, None] / 2)[..., None])
    return spots
