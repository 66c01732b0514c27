"""Dilation and erosion by rectangles, and connected components, in numpy alone."""

from __future__ import annotations

from typing import NamedTuple

from ...._shared.lazy import Array, np


def dilated(image: Array, down: int, across: int | None = None) -> Array:
    """The maximum within so many pixels of each, by doubling the reach."""
    for axis, reach in enumerate((down, down if across is None else across)):
        done = 0
        while done < reach:
            step = min(done + 1, reach - done)
            before, after = ((slice(None),) * axis + (part,) for part in (np.s_[:-step], np.s_[step:]))
            grown = image.copy()
            np.maximum(grown[before], image[after], out=grown[before])
            np.maximum(grown[after], image[before], out=grown[after])
            image, done = grown, done + step
    return image


def eroded(mask: Array, down: int, across: int | None = None) -> Array:
    return ~dilated(~mask, down, across)


def opened(mask: Array, reach: int) -> Array:
    return dilated(eroded(mask, reach), reach)


class Components(NamedTuple):
    """The 8-connected parts of a mask."""

    mask: Array
    numbers: Array  # for each of its true pixels, in reading order
    boxes: Array  # (4, N): top, left, bottom and right, the last two exclusive

    @classmethod
    def of(cls, mask: Array) -> Components:
        """Union-find over the runs in each row."""
        stride = mask.shape[1] + 2
        edges = np.flatnonzero(np.diff(np.pad(mask, ((0, 0), (1, 1))).ravel()))
        starts, ends = edges[::2], edges[1::2]
        first = np.searchsorted(ends, starts + stride)
        counts = np.searchsorted(starts, ends + stride, side="right") - first
        upper = np.repeat(np.arange(len(starts)), counts)
        lower = np.arange(len(upper)) + np.repeat(first - np.cumsum(counts) + counts, counts)
        roots = np.arange(len(starts))
        while (is_apart := roots[upper] != roots[lower]).any():
            upper, lower = upper[is_apart], lower[is_apart]
            roots[np.maximum(roots[upper], roots[lower])] = np.minimum(roots[upper], roots[lower])
            while not np.array_equal(roots, higher := roots[roots]):
                roots = higher
        distinct, numbers = np.unique(roots, return_inverse=True)
        rows, lefts = np.divmod(starts, stride)
        boxes = np.full((4, len(distinct)), mask.size)
        for side, values in zip(boxes, (rows, lefts, -rows - 1, starts - ends - lefts), strict=True):
            np.minimum.at(side, numbers, values)
        return cls(mask, np.repeat(numbers, ends - starts), np.abs(boxes))

    def total(self, image: Array) -> Array:
        """The sum of an image over each component."""
        return np.bincount(self.numbers, image[self.mask], self.boxes.shape[1])

    def where(self, is_chosen: Array) -> Array:
        """The mask of some components."""
        chosen = np.zeros_like(self.mask)
        chosen[self.mask] = is_chosen[self.numbers]
        return chosen
