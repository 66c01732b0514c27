"""The pairs of colours that a picture puts side by side, in a number that does not grow with its size."""

from __future__ import annotations

import math
from typing import NamedTuple

from .... import sampling
from ...._shared.lazy import Array, np
from ...._shared.products import product
from ....color import rgb_to_lab
from ....intake import CheckedImage
from ....sampling import Sample

PAIRS = 384  # of each kind; the kinds that weigh most get a few times as many
CELLS = 12_000  # of the thumbnail: about what a glance resolves
TAPS = 4  # a cell is the mean of TAPS × TAPS pixels, which resizing and JPEG hardly change
NEAR, ACROSS = 3, 8  # cells: enough to span a soft edge, and to tell a gradient from one
GRAIN_SIDE = 900  # in larger pictures, texture is coarser than one pixel
GRAIN_CANDIDATES = 12_000
STRONG_EDGE = 15  # ΔE; an edge counts by its size up to this
BORDER, VIVID_BORDER = (18, 24), (20, 40)  # a*b* distances that come to make a border; and one worth rescuing
LOST = (12, 8)  # the L* distances over which plain gray comes to lose such a border
COLOURED = (10, 30)  # the chromas over which a pixel comes to count as coloured
UNEVEN = (0.2, 0.1)  # how far a gradient's steps may differ, as a share of its whole change
RARE = 0.0004  # a kind of pair that less of the picture has is likely to be noise
VIVID, HUE_BINS = (25, 35), 12  # the chromas over which a colour comes to be vivid; and the hues told apart
SMALL_THING = 0.01  # a hue that covers this share of the picture counts half
RARITY = 0.8  # gradients are drawn by their share to the power 1 − this, so that a map's key is heard


class Pairs(NamedTuple):
    """Each holds `(N, 2, 3)` colours. Its weights sum to 1, or to less if the picture has little of it."""

    grain: Sample  # neighbouring pixels, drawn by their difference
    texture: Sample  # those that shade a coloured surface
    text: Sample  # those at a strong edge in or on a colour
    lost: Sample  # borders between two colours of like lightness
    kept: Sample  # the other borders between two colours
    gradients: Sample  # the ends of smooth runs
    anywhere: Sample  # any two places
    hues: Sample  # the mean colours of any two vivid hues


def ramp(values: Array, start: float, end: float) -> Array:
    """0 at `start` and 1 from `end`. Hard thresholds would make the fit jump when a picture is resized."""
    return np.clip((values - start) / (end - start), 0, 1)


class PairPool:
    """The pairs of many pictures, each of which counts alike."""

    def __init__(self) -> None:
        self._pools = [sampling.Pool(8 * PAIRS) for _ in Pairs._fields]
        self._presences: list[list[float]] = []

    def __bool__(self) -> bool:
        return bool(self._presences)

    def add(self, picture: CheckedImage) -> None:
        pairs = draw_pairs(picture)
        for pool, sample in zip(self._pools, pairs, strict=True):
            pool.add(sample)
        self._presences.append([sample.weights.sum() for sample in pairs])

    def joined(self) -> Pairs:
        joined = zip((pool.joined() for pool in self._pools), np.mean(self._presences, axis=0), strict=True)
        return Pairs(
            *(Sample(values, weights * total / max(weights.sum(), 1)) for (values, weights), total in joined)
        )


def colours_at(picture: CheckedImage, rows: Array, columns: Array) -> Array:
    return sampling.bytes_at(picture, rows, columns) / np.float32(255)


def draw_pairs(picture: CheckedImage) -> Pairs:
    part = sampling.visible_part(picture)
    cells, cover = _thumbnail(part)
    near, across = _runs(cover.shape, NEAR)[::4], _runs(cover.shape, ACROSS)
    cells, cover = cells.reshape(-1, 3), cover.reshape(-1)
    lab = np.ascontiguousarray(rgb_to_lab(cells).T)
    kinds = _kinds(lab[1] / 16, lab[2] / 16, lab[0] / 50)

    def sample(runs: Array, amounts: Array, count: int, rare: float, rarity: float = 0) -> Sample:
        present = np.flatnonzero(amounts > 0)
        ends = runs.take(present, axis=1)
        first, last = kinds[ends]
        rise = (lab[0, ends[0]] - lab[0, ends[1]]) * np.where(first < last, 1, -1)
        order = np.minimum(first, last) * 4096 + np.maximum(first, last) + rise / 256 + 0.5
        chosen = ends[:, _draw(amounts[present], order, count, rarity)]
        return _weighted(cells[chosen.T], amounts, rare * cover.mean())

    rise, a, b = np.abs(lab.take(near[0], axis=1) - lab.take(near[1], axis=1))
    apart, seen, is_lost = np.sqrt(a * a + b * b), cover[near[0]] * cover[near[1]], ramp(rise, *LOST)
    lost = seen * ramp(apart, *VIVID_BORDER) * is_lost
    kept = seen * ramp(apart, *BORDER) * (1 - is_lost) / np.maximum(rise / LOST[0], 1)  # the faint risk most
    steps = np.diff(lab.take(across, axis=1), axis=1)
    whole = np.sqrt(np.square(steps.sum(axis=1)).sum(axis=0))
    uneven = np.sqrt(np.square(steps - steps.mean(axis=1, keepdims=True)).sum(axis=0).max(axis=0))
    smooth = cover[across].min(axis=0) * ramp(uneven / (whole + 1e-6), *UNEVEN) * ramp(whole, 2, 10)
    places = _draw(cover, kinds + lab[0] / 128, 2 * PAIRS)
    partners = places[np.argsort(sampling.even_points(2 * PAIRS)[1, : len(places)])]
    return Pairs(
        *_neighbours(part),
        lost=sample(near, lost, 3 * PAIRS, RARE),
        kept=sample(near, kept, 2 * PAIRS, RARE),
        gradients=sample(across[::4], smooth, PAIRS, 20 * RARE, RARITY),
        anywhere=_weighted(cells[np.stack([places, partners], axis=1)], cover, 0),
        hues=_hues(cells, lab, cover),
    )


def _hues(cells: Array, lab: Array, cover: Array) -> Sample:
    """Means, because shading makes the single pixels of two things fall in either order."""
    hues, vivid = np.arctan2(lab[2], lab[1]) * (HUE_BINS / 2 / np.pi), ramp(np.hypot(*lab[1:]), *VIVID)
    apart = np.abs(hues - np.arange(-HUE_BINS / 2, HUE_BINS / 2, dtype=np.float32)[:, None])
    shares = np.maximum(1 - np.minimum(apart, HUE_BINS - apart), 0) * (cover * vivid)
    totals, ends = shares.sum(axis=1), np.transpose(np.triu_indices(HUE_BINS, 1))
    presence = totals / (totals + SMALL_THING * cover.sum() + 1e-6)
    means = product(shares, cells) / (totals[:, None] + 1e-6)
    return Sample(means[ends], presence[ends].prod(axis=1) / max(presence.sum(), 2) ** 2)


def _thumbnail(picture: CheckedImage) -> tuple[Array, Array]:
    height, width = sampling.grid_shape(picture, CELLS)
    where = sampling.grid(picture, (height * TAPS, width * TAPS))

    def means(taps: Array) -> Array:
        return np.einsum("yxtc->yxc", taps.reshape(height, TAPS, width, TAPS, -1).sum(axis=1)) / TAPS**2

    opacity = None if picture.alpha is None else picture.opacity(where)
    if opacity is None or opacity.min() == 1:  # bytes add up far faster than floats
        taps = sampling.bytes_at(picture, *where).reshape(height, TAPS, width, TAPS, 3)
        rows = taps.sum(axis=1, dtype=np.uint16)
        sums = np.add.reduce([rows[:, :, tap] for tap in range(TAPS)])
        return sums / np.float32(255 * TAPS**2), np.ones((height, width), np.float32)
    cover = means(opacity)
    return means(colours_at(picture, *where) * opacity[..., None]) / np.maximum(cover, 1e-12), cover[..., 0]


def _runs(shape: tuple[int, ...], length: int) -> Array:
    """`(5, N)` indices of cells evenly along the runs of that length, down and across."""
    index = np.arange(shape[0] * shape[1]).reshape(shape)
    length = min(length, max(max(shape) * length // (2 * ACROSS), 1))  # shorter in a tiny picture
    along = np.arange(5)[:, None] * length // 4
    return np.hstack([index[:-length].ravel() + along * shape[1], index[:, :-length].ravel() + along])


def _neighbours(picture: CheckedImage) -> tuple[Sample, Sample, Sample]:
    height, width = picture.shape
    here = rows, columns = sampling.positions(picture, GRAIN_CANDIDATES)
    reach = max(1, round(math.sqrt(picture.size) / GRAIN_SIDE))
    down = (np.arange(len(rows)) & 1) * reach
    there = np.minimum(rows + down, height - 1), np.minimum(columns + reach - down, width - 1)
    colours = np.stack([colours_at(picture, *here), colours_at(picture, *there)])
    seen = picture.opacity(here) * picture.opacity(there)
    lab = rgb_to_lab(colours).transpose(2, 0, 1)
    rise, a, b = step = (lab[:, 0] - lab[:, 1]) * np.copysign(np.float32(1), lab[0, 0] - lab[0, 1])
    coloured = ramp(np.sqrt(lab[1] ** 2 + lab[2] ** 2), *COLOURED)
    size = np.sqrt(np.square(step).sum(axis=0))
    order = _kinds(a / 2, b / 2, rise / 3) << 12 | _kinds(*lab[::-1, 0] / 16)

    def sample(amounts: Array, count: int, rare: float) -> Sample:
        return _weighted(colours[:, _draw(seen * amounts, order, count)].swapaxes(0, 1), seen * amounts, rare)

    return (
        sample(np.minimum(size, STRONG_EDGE), 3 * PAIRS, 0),
        sample(coloured.min(axis=0) * ramp(rise, 2, 4) * ramp(rise / (size + 1e-6), 0.1, 0.3), PAIRS, RARE),
        sample(coloured.max(axis=0) * ramp(rise, 10, 25), PAIRS // 2, RARE),
    )


def _weighted(colours: Array, amounts: Array, rare: float) -> Sample:
    presence = amounts.sum() / (amounts.sum() + rare * len(amounts) + 1e-12)
    return Sample(colours, np.full(len(colours), presence / max(len(colours), 1)))


def _kinds(*coordinates: Array) -> Array:
    """A 12-bit number for each unit cube within ±8."""
    first, second, third = (np.clip(plane + 8.5, 0, 15).astype(np.intp) for plane in coordinates)
    return first << 8 | second << 4 | third


def _draw(amounts: Array, order: Array, count: int, rarity: float = 0) -> Array:
    """Indices in proportion to `amounts`, spread evenly along `order`, whose whole part is a pair's kind."""
    present = np.flatnonzero(amounts > 0)
    if not len(present):
        return present
    present = present[np.argsort(order[present] + present * 2.0**-24)]
    chances = amounts[present].astype(float)
    if rarity:
        kinds = np.cumsum(np.diff(np.floor(order[present]), prepend=-1) > 0) - 1
        chances /= (np.bincount(kinds, chances)[kinds] + 4) ** rarity
    reached = np.cumsum(chances)
    # One draw from each equal share, off-centre by an irregular amount so that no pattern aliases.
    shares = (np.arange(count) + sampling.even_points(count)[0]) / count
    return present[np.searchsorted(reached, shares * reached[-1])]
