"""Bounded samples of pictures, so that a fit costs the same at any size. Invisible pixels are never drawn."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ._shared import tiling
from ._shared.lazy import Array, np
from .intake import CheckedImage, to_unit

SAMPLE_PIXELS = 1 << 16
# Steps of Roberts' R2 sequence: every prefix covers the unit square evenly, and no grid aliases with it.
_R2_STEPS = (0.7548776662466927, 0.5698402909980532)


class Sample(NamedTuple):
    values: Array  # (N, ...): colours in 0..1, or groups of them
    weights: Array  # (N,)


@lru_cache(maxsize=8)
def even_points(count: int) -> Array:
    """`(2, count)` points spread evenly over the unit square."""
    return (0.5 + np.outer(_R2_STEPS, np.arange(count))) % 1


def spread_over(shape: tuple[int, int], count: int) -> tuple[Array, Array]:
    """Rows and columns of `count` pixels, or of all where there are so few."""
    height, width = shape
    if height * width <= count:
        return np.divmod(np.arange(height * width), width)
    down, across = even_points(count)
    return (down * height).astype(np.intp), (across * width).astype(np.intp)


def positions(picture: CheckedImage, count: int) -> tuple[Array, Array]:
    """Rows and columns of at most `count` visible pixels: all of them, where there are so few."""
    rows, columns = spread_over(picture.shape, count)
    if picture.alpha is None:
        return rows, columns
    visible = picture.alpha[rows, columns] > 0
    if picture.size > count and np.count_nonzero(visible) < count // 2:
        return _search_visible(picture.alpha, count)
    return rows[visible], columns[visible]


def _search_visible(alpha: Array, count: int) -> tuple[Array, Array]:
    """For cut-outs and small selections, which even probing would mostly miss."""
    bands = tiling.bands(alpha.shape, pixels=1 << 20)
    starts = np.cumsum([0] + [np.count_nonzero(alpha[band] > 0) for band in bands])
    total = int(starts[-1])
    ranks = np.arange(total) if total <= count else (even_points(count)[0] * total).astype(np.intp)
    found = np.empty(len(ranks), np.intp)
    owner = np.searchsorted(starts, ranks, side="right") - 1
    for index in np.unique(owner):
        band, here = bands[index], owner == index
        found[here] = (
            np.flatnonzero(alpha[band] > 0)[ranks[here] - starts[index]] + band.start * alpha.shape[1]
        )
    return np.divmod(found, alpha.shape[1])


def visible_part(picture: CheckedImage) -> CheckedImage:
    """The picture, or the box around its visible pixels where that is much smaller."""
    if picture.alpha is None:
        return picture
    rows, columns = positions(picture, 4096)
    if not len(rows) or (np.ptp(rows) + 1) * (np.ptp(columns) + 1) > picture.size / 2:
        return picture
    box = np.s_[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    return replace(picture, rgb=picture.rgb[box], alpha=picture.alpha[box])


def grid_shape(picture: CheckedImage, count: int) -> tuple[int, int]:
    """The picture's shape, shrunk to about `count` pixels at most."""
    height, width = picture.shape
    step = max(1, math.sqrt(picture.size / count), max(height, width) / count)
    return max(round(height / step), 1), max(round(width / step), 1)


def grid(picture: CheckedImage, shape: tuple[int, int]) -> tuple[Array, Array]:
    """Rows and columns, which broadcast to `shape`, at the centres of equal cells."""
    down, across = (
        (np.arange(n) * 2 + 1) * side // (2 * n) for n, side in zip(shape, picture.shape, strict=True)
    )
    return down[:, None], across


def samples_at(picture: CheckedImage, rows: Array, columns: Array) -> Array:
    """The sRGB samples at those pixels. Moving each pixel as one item is several times quicker."""
    rgb = picture.rgb
    if picture.decode or abs(rgb.strides[2]) != rgb.itemsize:
        return picture.samples((rows, columns))
    direction = np.s_[..., :: rgb.strides[2] // rgb.itemsize]
    items = rgb[direction].view(f"V{3 * rgb.itemsize}")[..., 0]
    items = items.take(rows * items.shape[1] + columns) if items.flags.c_contiguous else items[rows, columns]
    return items[..., None].view(rgb.dtype)[direction]


def colours_at(picture: CheckedImage, rows: Array, columns: Array) -> Array:
    """`(..., 3)` float32 colours, clipped to 0..1."""
    colours = to_unit(samples_at(picture, rows, columns), picture.precision)
    return (colours if picture.in_range else np.clip(colours, 0, 1)).astype(np.float32, copy=False)


def bytes_at(picture: CheckedImage, rows: Array, columns: Array) -> Array:
    """`(..., 3)` colours rounded to 8 bits, so that a copy at another depth gets the very same fit."""
    if picture.rgb.dtype == np.uint8 and not picture.decode:
        return samples_at(picture, rows, columns)
    return np.rint(colours_at(picture, rows, columns) * 255).astype(np.uint8)


def mirror(index: Array, length: int) -> Array:
    """Fold indices into 0..length-1, as if the picture were reflected at its borders."""
    folded = index % (2 * length)
    return np.minimum(folded, 2 * length - 1 - folded)


def pixels(picture: CheckedImage, count: int = SAMPLE_PIXELS) -> Sample:
    where = positions(picture, count)
    return Sample(colours_at(picture, *where), picture.opacity(where))


class Pool:
    """Joins one sample a picture into about `limit` rows at most, giving every picture an equal say."""

    def __init__(self, limit: int) -> None:
        self._limit = self._quota = limit
        self._kept: list[Sample] = []

    def add(self, sample: Sample) -> None:
        if self._quota > 1 and self._quota * (len(self._kept) + 1) > self._limit:
            self._quota //= 2
            self._kept = [_thin(earlier, self._quota) for earlier in self._kept]
        self._kept.append(_thin(sample, self._quota))

    def joined(self) -> Sample:
        if not self._kept:
            return Sample(np.zeros((0, 3)), np.zeros(0))
        weights = [sample.weights / max(sample.weights.sum(dtype=float), 1e-30) for sample in self._kept]
        return Sample(np.concatenate([sample.values for sample in self._kept]), np.concatenate(weights))


def pool(samples: Iterable[Sample]) -> Sample:
    gathered = Pool(4 * SAMPLE_PIXELS)
    for sample in samples:
        gathered.add(sample)
    return gathered.joined()


def _thin(sample: Sample, count: int) -> Sample:
    if len(sample.weights) <= count:
        return sample
    chosen = np.random.default_rng(0).choice(len(sample.weights), count, replace=False)
    return Sample(sample.values[chosen], sample.weights[chosen])


def quantiles(values: Array, weights: Array, *shares: float) -> list[float]:
    """For each share, the least value that has that share of the weight at or below it."""
    if weights.min() == weights.max():
        ranks = np.clip(np.ceil(np.multiply(shares, len(values))).astype(int) - 1, 0, len(values) - 1)
        return np.partition(values, ranks)[ranks].tolist()
    order = np.argsort(values)
    reached = np.cumsum(weights[order], dtype=float)
    return values[order[np.searchsorted(reached, np.multiply(shares, reached[-1]))]].tolist()
