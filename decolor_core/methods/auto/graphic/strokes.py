"""The colours of lines, markers and text, which anti-aliasing and JPEG blend with the fill under them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...._shared.lazy import Array, np
from ...._shared.products import product
from ....color import REC_601, planes, weigh
from ....controls.pins import NEUTRAL
from .fills import TOLERANCE, Fills, cross, shifted
from .raster import FLAT, distance, magnitude, pack

FAINTEST = 30  # levels from the fill
FEWEST_PIXELS = 16
MOST_PIXELS = 24_000
# Blends of one stroke colour lie in one direction from their fill, in Y′CbCr.
SAME_DIRECTION = 0.2  # radians
LUMA_WEIGHT = 0.12  # JPEG dilutes a line's chroma but not its luma, so the hue must decide
SAME_DEPTH = 40.0  # levels of luma from the fill
WIDE = 0.2  # with this share of its pixels in blocks of 2 × 2, a stroke shows its full colour
RULED = 24  # a row or a column with so many gray pixels of strokes holds a rule or a line of text


class Stroke(NamedTuple):
    colour: Array
    fill: int  # the index of the fill that it is drawn on
    share: float  # of the picture
    wide: float  # the share of its pixels that lie in blocks of 2 × 2
    is_exact: bool  # whether many of its pixels have one colour to the last bit
    is_ruled: bool  # whether it is gray and runs along rows and columns, as grids, axes and text do


def find_strokes(fills: Fills) -> Iterator[Stroke]:
    """Those of the commonest fill come first, and of one fill the strongest."""
    indices, under, weight = _centres(fills)
    raster, width = fills.raster, fills.labels.shape[1]
    for fill in np.flatnonzero(np.bincount(under) * weight >= FEWEST_PIXELS):
        here, background = indices[under == fill], fills.colours[fill].astype(np.float32)
        around = raster.colours_at(here[:, None] + [0, -1, 1, -width, width]).astype(np.float32)
        # Sub-pixel text is warm on one side and cool on the other; neither is its colour.
        red, _, blue = planes(around[:, :3])
        warmth = np.ascontiguousarray((red - blue).T) - (background[0] - background[2])
        kept = (warmth.max(axis=0) <= FAINTEST) | (warmth.min(axis=0) >= -FAINTEST)
        # A grid has far more pixels than a gray series, and would swallow it.
        red, green, blue = planes(around[:, 0])
        is_gray = (np.abs(red - green) <= FLAT) & (np.abs(blue - green) <= FLAT)
        in_line = np.maximum(*(np.bincount(at, is_gray)[at] for at in np.divmod(here, width)))
        is_ruled = is_gray & (in_line * weight >= RULED)
        is_paper = np.ptp(background) < NEUTRAL
        found = [
            Stroke(colour, int(fill), count * weight / raster.size, wide, is_exact, ruled)
            for ruled in (True, False)
            if is_paper or not ruled  # on a colour, ruled gray is text
            if len(pixels := around[kept & (is_ruled == ruled)]) >= FEWEST_PIXELS
            for colour, count, wide, is_exact in _clusters(pixels, background)
        ]
        yield from sorted(found, key=lambda stroke: -distance(stroke.colour, background))


def match(stroke: Stroke, colours: Array, background: Array) -> int | None:
    """The one of `colours` that the stroke has, or is a thinned copy of."""
    directions, depths = _directions(np.vstack([colours, stroke.colour]), background)
    aligned = np.linalg.norm(directions[:-1] - directions[-1], axis=1) < 0.75 * SAME_DIRECTION
    coverage = depths[-1] / (depths[:-1] + TOLERANCE)
    thinned = background + (colours - background) * (depths[-1] / (depths[:-1, None] + 1))
    is_blend = distance(thinned, stroke.colour) <= TOLERANCE  # sky blue is no thin navy
    is_full = stroke.wide >= np.where(is_blend, WIDE, WIDE / 2)
    apart = distance(colours, stroke.colour)
    fits = (apart <= TOLERANCE) | (aligned & (coverage < 1.2) & (coverage > 0.75 * is_full))
    return int(np.where(fits, apart, np.inf).argmin()) if fits.any() else None


def _centres(fills: Fills) -> tuple[Array, Array, int]:
    """Pixels along the middle of strokes; the fill on both their sides; and how many each stands for."""
    labels, raster = fills.labels, fills.raster
    padded = np.pad(labels, 7)
    under, is_upright = np.zeros_like(labels), np.zeros(labels.shape, bool)
    for reach in 1, 3, 7:  # the nearest fill decides
        left, right, above, below = (shifted(padded, 7, *step) for step in cross(reach))
        for one, other, upright in (left, right, True), (above, below, False):
            found = (one == other) & (one != labels) & (under == 0) & (one > 0)
            under += one * found
            if upright:
                is_upright |= found
    indices = np.flatnonzero(under > 0 if raster.solid is None else (under > 0) & raster.solid)
    under, across = under.ravel()[indices] - 1, np.where(is_upright.ravel()[indices], 1, labels.shape[1])
    background = fills.colours.take(under, axis=0)
    depths = raster.colours_at(indices) - background
    depth = magnitude(depths)
    shown = np.flatnonzero(depth >= FAINTEST)
    indices, under, across, background, depths, depth = (
        column.take(shown, axis=0) for column in (indices, under, across, background, depths, depth)
    )
    # Sub-pixel text and JPEG leave coloured fringes, but always beside something deeper in luma.
    flanks = raster.colours_at(indices + np.array([[-1], [1], [-2], [2]]) * across) - background
    luma, flank_lumas = (
        np.abs(weigh(REC_601, *planes(part.astype(np.float32)))) for part in (depths, flanks)
    )
    is_ridge = depth + FLAT >= magnitude(flanks[:2]).max(axis=0)
    is_ridge &= (luma + TOLERANCE >= flank_lumas[:2].max(axis=0)) & (
        2 * luma + TOLERANCE >= flank_lumas[2:].max(axis=0)
    )
    centres = np.flatnonzero(is_ridge & ((luma >= FAINTEST / 2) | (depth >= 2 * FAINTEST)))
    weight = 1 + len(centres) // MOST_PIXELS
    return indices[centres[::weight]], under[centres[::weight]], weight


def _directions(colours: Array, background: Array) -> tuple[Array, Array]:
    """Unit vectors from the background, and depths in luma."""
    red, green, blue = planes(colours - background)
    luma = weigh(REC_601, red, green, blue)
    vectors = np.stack([LUMA_WEIGHT * luma, 0.56 * (blue - luma), 0.71 * (red - luma)], axis=1)
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-6), np.abs(luma)


def _clusters(around: Array, background: Array) -> Iterator[tuple[Array, int, float, bool]]:
    """The modes of the density of `(N, 5, 3)` pixels, each given with its four neighbours."""
    colours, lumas = around[:, 0], weigh(REC_601, *planes(around))
    alike = np.abs(lumas[:, 1:] - lumas[:, :1]) <= TOLERANCE
    wide = (alike[:, 0] | alike[:, 1]) & (alike[:, 2] | alike[:, 3])
    _, bin_of, counts = np.unique(
        pack(colours.T.astype(np.uint8), 5), return_inverse=True, return_counts=True
    )
    means = np.stack([np.bincount(bin_of, channel) / counts for channel in colours.T], axis=1).astype(
        np.float32
    )
    directions, depths = _directions(means, background)
    seeds = np.argsort(-counts, kind="stable")[:300]
    apart = (2 - 2 * product(directions[seeds], directions.T)) / SAME_DIRECTION**2
    apart += np.square((depths[seeds, None] - depths) / SAME_DEPTH)
    density = product(np.maximum(1 - apart, 0), counts.astype(np.float32))
    modes = np.flatnonzero(density >= np.where(apart[:, seeds] < 1, density, 0).max(axis=1, initial=0))
    unclaimed = np.ones(len(means), bool)
    for mode in modes[np.argsort(-density[modes], kind="stable")]:
        bins = (apart[mode] < 1) & unclaimed
        if counts[bins].sum() < FEWEST_PIXELS:
            continue
        unclaimed &= ~bins
        members = np.flatnonzero(bins[bin_of])
        wide_share = wide[members].mean() * (wide[members].sum() >= FEWEST_PIXELS / 2)
        depth = depths[bin_of[members]]
        boldest = colours[
            members[wide[members] if wide_share >= WIDE else depth >= np.sort(depth)[len(depth) * 3 // 10]]
        ]
        _, first, repeats = np.unique(pack(boldest.T.astype(np.uint8)), return_index=True, return_counts=True)
        is_exact = bool(repeats.max() >= max(FEWEST_PIXELS, len(boldest) / 5))
        yield (
            boldest[first[repeats.argmax()]] if is_exact else boldest.mean(axis=0),
            len(members),
            wide_share,
            is_exact,
        )
