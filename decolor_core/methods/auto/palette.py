"""The colours of a graphic: its fills, and the inks of its lines and text. A photograph has none."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..._shared.lazy import Array, np
from ..._shared.products import product
from ...color import REC_601, planes, weigh
from ...sampling import Sample
from .spots import (
    ADJACENT,
    CENTRE,
    FEWEST_SPOTS,
    FLAT,
    HALO,
    MOST_COLOURS,
    NEARBY,
    codes,
    distance,
    find_fills,
    unevenness,
)

DRAWN = 0.55  # the share of its coloured pixels that a graphic has on or beside fills
FAINTEST_INK = 30  # levels from its ground
FEWEST_STROKES = 10
# Anti-aliasing and JPEG thin an ink toward its ground, so it is a bundle of like bearings from there.
SAME_BEARING = 0.2  # radians
LUMA_SAY = 0.12  # JPEG dilutes a line's chroma but not its luma, so the hue must decide
SAME_DEPTH = 40.0  # levels of luma
DRAINED = 0.25  # between letters, JPEG takes about this share of a fill's chroma, and that is no ink
WIDE = 0.2  # with this share of its strokes two pixels wide, an ink shows its full colour


class Palette(NamedTuple):
    colours: Array  # (N, 3) in levels
    shares: Array  # of the picture
    fills: int  # so many of the first colours fill areas
    touching: Array  # (M, 2) indices of fills that meet
    written: Array  # (M, 2) indices of an ink and of a fill that it is drawn on, the commonest fills first
    is_graphic: bool


def find_palette(sample: Sample) -> Palette:
    spots, weights = sample
    colours, shares = find_fills(sample)
    owners, fills = _owners(spots, colours), len(colours)
    written = np.zeros((0, 2), np.intp)
    if not fills or not _is_graphic(sample, owners):
        # Beside a photograph, only what is perfectly even is drawn.
        even = unevenness(spots, NEARBY) < 0.5
        drawn = product(distance(colours[:, None], spots[even, CENTRE]) < 0.5, weights[even]) > shares / 5
        return Palette(colours[drawn], shares[drawn], int(drawn.sum()), written, written, False)

    grounds = _stroke_grounds(spots, owners, colours)
    for ground in np.flatnonzero(np.bincount(grounds + 1)[1:] >= FEWEST_STROKES):
        paper, strokes = colours[ground], Sample(spots[grounds == ground], weights[grounds == ground])
        for ink, share, width in sorted(_inks(strokes, paper), key=lambda ink: -distance(ink[0], paper)):
            if distance(ink, paper + DRAINED * (weigh(REC_601, *paper) - paper)) < np.ptp(paper) / 8:
                continue
            index = _match(ink, width, colours, paper)
            if index == len(colours) < MOST_COLOURS:
                colours, shares = np.vstack([colours, ink]), np.append(shares, 0)
            if index < len(colours):
                shares[index] += share
                written = np.vstack([written, [index, ground]])
    return Palette(colours, shares, fills, _touching(owners), written, True)


def _owners(spots: Array, fills: Array) -> Array:
    """For each pixel of each spot, the index of its fill, or -1."""
    if not len(fills):
        return np.full(spots.shape[:2], -1)
    bins = codes(spots, 6)
    present = np.flatnonzero(np.bincount(bins.ravel()))
    middles = np.stack(np.unravel_index(present, (64,) * 3), axis=-1).astype(np.float32) * 4 + 1.5
    apart = distance(middles[:, None], fills)
    owners = np.empty(present[-1] + 1, np.intp)
    owners[present] = np.where(apart.min(axis=1) <= HALO + FLAT, apart.argmin(axis=1), -1)
    return owners[bins]


def _touching(owners: Array) -> Array:
    sides = np.sort(owners[:, ADJACENT].reshape(-1, 2), axis=1)
    first, second = sides[(sides[:, 0] >= 0) & (sides[:, 0] != sides[:, 1])].T
    met = np.flatnonzero(np.bincount(first * MOST_COLOURS + second) >= FEWEST_SPOTS)
    return np.transpose(np.divmod(met, MOST_COLOURS))


def _is_graphic(sample: Sample, owners: Array) -> bool:
    """Only colour is evidence, and not the ground's: products and birds are photographed on flat ones too."""
    flat = unevenness(sample.values, ADJACENT) <= FLAT
    is_ground = flat & (owners[:, CENTRE] == 0)
    evidence = sample.weights * (np.ptp(sample.values[:, CENTRE], axis=1) > 2 * HALO) * ~is_ground
    drawn = np.where(flat, owners[:, CENTRE] >= 0, (owners >= 0).sum(axis=1) >= 2)
    return bool(evidence[drawn].sum() >= DRAWN * evidence.sum())


def _stroke_grounds(spots: Array, owners: Array, fills: Array) -> Array:
    """For spots on the core of a stroke, the fill on both its sides; else -1."""
    grounds = np.full(len(spots), -1)
    for side in reversed(range(ADJACENT.stop, spots.shape[1], 2)):  # the nearest reach has the last word
        rows = np.flatnonzero((owners[:, side] >= 0) & (owners[:, side] == owners[:, side + 1]))
        ground, beside = owners[rows, side], 1 + (side - 1) % 4
        depth, *flanks = (distance(spots[rows, at], fills[ground]) for at in (CENTRE, beside, beside + 1))
        is_core = (depth >= FAINTEST_INK) & (depth + FLAT >= np.maximum(*flanks))
        grounds[rows[is_core]] = ground[is_core]
    # Sub-pixel text is warm on one side and cool on the other; neither is an ink.
    red, _, blue = planes(spots[:, :3] - fills[grounds, None])
    grounds[((red - blue).max(axis=1) > FAINTEST_INK) & ((red - blue).min(axis=1) < -FAINTEST_INK)] = -1
    return grounds


def _bearings(colours: Array, ground: Array) -> tuple[Array, Array]:
    """Directions from the ground in Y′CbCr, and depths in luma."""
    red, green, blue = planes(colours - ground)
    luma = weigh(REC_601, red, green, blue)
    vectors = np.stack([LUMA_SAY * luma, 0.56 * (blue - luma), 0.71 * (red - luma)], axis=1)
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-6), np.abs(luma)


def _inks(strokes: Sample, ground: Array) -> Iterator[tuple[Array, float, float]]:
    """At each peak in the density of one ground's strokes: the colour, its share, and its wide share."""
    colours, lumas = strokes.values[:, CENTRE], weigh(REC_601, *planes(strokes.values))
    alike = np.abs(lumas[:, ADJACENT] - lumas[:, CENTRE, None]) <= HALO
    wide = alike[:, :2].any(axis=1) & alike[:, 2:].any(axis=1)
    bearings, depths = _bearings(colours, ground)
    seeds = np.s_[:: 1 + len(colours) // 200]
    apart = (2 - 2 * product(bearings[seeds], bearings.T)) / SAME_BEARING**2
    apart += np.square((depths[seeds, None] - depths) / SAME_DEPTH)
    density = product(np.maximum(1 - apart, 0), strokes.weights)
    unclaimed = np.ones(len(colours), bool)
    for seed in np.flatnonzero(density >= np.where(apart[:, seeds] < 1, density, 0).max(axis=1)):
        bundle = np.flatnonzero((apart[seed] < 1) & unclaimed)
        if len(bundle) >= FEWEST_STROKES:
            unclaimed[bundle] = False
            width = wide[bundle].mean() * (wide[bundle].sum() >= FEWEST_SPOTS)
            deep = depths[bundle] >= np.quantile(depths[bundle], 0.3)
            bold = bundle[wide[bundle] if width >= WIDE else deep]
            colour = np.average(colours[bold], axis=0, weights=strokes.weights[bold]).astype(np.float32)
            yield colour, strokes.weights[bundle].sum(), width


def _match(ink: Array, width: float, colours: Array, ground: Array) -> int:
    """The one of `colours` that the ink is, or is a thinned copy of; else the next free index."""
    bearings, depths = _bearings(np.vstack([colours, ink]), ground)
    aligned = np.linalg.norm(bearings[:-1] - bearings[-1], axis=1) < 0.75 * SAME_BEARING
    coverage = depths[-1] / (depths[:-1] + HALO)
    thinned = ground + (colours - ground) * (depths[-1] / (depths[:-1, None] + 1))
    is_full = width >= np.where(distance(thinned, ink) > HALO, WIDE / 2, WIDE)  # sky blue is no thin navy
    apart = distance(colours, ink)
    fits = (apart <= HALO) | (aligned & (coverage < 1.2) & (coverage > 0.75 * is_full))
    return int(np.where(fits, apart, np.inf).argmin()) if fits.any() else len(colours)
