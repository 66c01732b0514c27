"""Quantization to few even gray levels, for e-ink and laser printers, keeping a chart's series apart."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .._shared.lazy import Array, np
from ..color import gray_to_lightness, rgb_to_lab
from ..controls.pins import Colour
from ..intake import CheckedImage

_APART_IN_COLOUR, _APART_IN_GRAY = 12.0, 2.0  # the ΔE and L* from which two colours must not merge
_MERGE_COST = 1000.0  # the cost of merging two series; moving one from black to white costs 1
_BORDER_WEIGHT = 100.0  # extra cost factor, reached if all of the picture's borders lie between the two
_BLOCK, _CLEAR_MARK = 4, 56  # block side in pixels, and the gray range in a block that counts as detail
_LEAST_BLOCKS, _LEAST_SHARE = 8, 0.01  # fewer erased blocks than about one letter are not worth a note
_BLACK = (0, 0, 0)
_SCAN_LINES = 128
_SAME_COLOUR = 12  # the largest channel difference, in 8-bit levels, that still matches a palette colour


class Series:
    """The pairs of flat colours in some graphics, each with the cost of merging them on one level."""

    def __init__(self) -> None:
        self.costs: dict[tuple[Colour, Colour], float] = {}

    def grays(self, to_gray: Callable[[Array], Array] | None) -> Array:
        """The `(N, 2)` 8-bit grays of the pairs in `costs`. Without `to_gray`, they are grays already."""
        colours = np.array(list(self.costs), np.uint8)
        return to_gray(colours) if to_gray else colours[..., 0]

    def add(self, image: CheckedImage, palette: list[Colour]) -> None:
        """Add the cost of each pair of distinct colours in an image's palette."""
        if not palette:
            return
        # A palette may miss thin black text, so add black if the scan lines find it.
        lacks_black = min(map(max, palette)) > 2 * _SAME_COLOUR
        borders = _borders(image, [*palette, _BLACK] if lacks_black else palette)
        if any(len(palette) in pair for pair in borders):
            palette = [*palette, _BLACK]
        lab = rgb_to_lab(np.reshape(palette, (-1, 3)) / 255)
        for one, other in itertools.combinations(range(len(palette)), 2):
            if math.dist(lab[one], lab[other]) >= _APART_IN_COLOUR:
                pair, share = (palette[one], palette[other]), borders[one, other] / (borders.total() or 1)
                self.costs[pair] = self.costs.get(pair, 0) + _MERGE_COST * (
                    1 + _BORDER_WEIGHT * math.sqrt(share)
                )


def _borders(image: CheckedImage, palette: list[Colour]) -> Counter[tuple[int, int]]:
    """How often each pair of palette colours is adjacent on sampled scan lines, ignoring antialiasing."""
    down, across = (math.ceil(side / _SCAN_LINES) for side in image.shape)
    borders: Counter[tuple[int, int]] = Counter()
    for where, axis in ((np.s_[::down, :], 0), (np.s_[:, ::across], 1)):
        alpha = image.opacity(where)[..., None].clip(0, 1)
        pixels = np.rint((np.dstack(image.planes(where)) * alpha + (1 - alpha)).clip(0, 1) * 255)  # on white
        nearest, labels = np.full(pixels.shape[:2], _SAME_COLOUR), np.full(pixels.shape[:2], -1)
        for label, colour in enumerate(palette):
            distance = np.abs(pixels - np.array(colour, np.float32)).max(axis=2)
            labels[distance < nearest] = label
            nearest = np.minimum(nearest, distance)
        for line, colours in zip(labels.swapaxes(0, axis), pixels.swapaxes(0, axis), strict=True):
            _label_strokes(line, colours, np.array(palette, float))
            met = line[line >= 0]
            pairs = np.sort(np.stack([met[:-1], met[1:]], axis=1)[met[:-1] != met[1:]])
            borders.update(map(tuple, pairs.tolist()))
    return borders


def _label_strokes(labels: Array, pixels: Array, palette: Array) -> None:
    """Label, in one scan line, the anti-aliased strokes that are too thin to reach their own colour.

    Such a pixel has one background on both sides, and is at least half way from that to a palette colour.
    """
    known, unknown = np.flatnonzero(labels >= 0), np.flatnonzero(labels < 0)
    following = np.searchsorted(known, unknown)
    inside = (following > 0) & (following < len(known))
    before, after = labels[known[following[inside] - 1]], labels[known[following[inside]]]
    places, backgrounds = unknown[inside][before == after], palette[before[before == after], None]
    step, full = pixels[places, None] - backgrounds, palette - backgrounds
    cover = (step * full).sum(axis=2) / np.maximum((full * full).sum(axis=2), 1)
    misfit = np.where(cover >= 0.5, np.abs(step - cover.clip(0, 1)[..., None] * full).max(axis=2), np.inf)
    labels[places] = np.where(misfit.min(axis=1) < _SAME_COLOUR, misfit.argmin(axis=1), -1)


@dataclass(frozen=True)
class Levels:
    """`count` grays, evenly spaced from black to white, and how other grays are brought to them."""

    count: int
    dither: bool = False
    linear_light: bool = False  # whether dithering preserves the mean in linear light, or in sRGB
    anchors: tuple[tuple[int, int], ...] = ()  # (8-bit gray, level) for each flat colour, black and white

    def keeping(self, series: Series, to_gray: Callable[[Array], Array] | None) -> Levels:
        """These levels, with anchors that keep the series apart as far as there are enough levels."""
        if not series.costs:
            return self
        pairs = np.sort(series.grays(to_gray), axis=1)
        apart = np.ptp(gray_to_lightness(pairs / 255), axis=1) >= _APART_IN_GRAY
        grays = np.union1d(pairs, [0, 255])
        darker, lighter = np.searchsorted(grays, pairs[apart]).T
        costs = np.zeros((len(grays), len(grays)))
        np.add.at(costs, (darker, lighter), np.array(list(series.costs.values()))[apart])
        levels = _assign(grays / 255, costs, self.count)
        if self.dither and (levels[darker] == levels[lighter]).any():
            return self  # too few levels for solid fills; left alone, their dither patterns will differ
        return replace(self, anchors=tuple(zip(grays.tolist(), levels.tolist(), strict=True)))

    def merged(self, series: Series, to_gray: Callable[[Array], Array] | None) -> list[list[Colour]]:
        """The groups of distinct colours that end on one level, from dark to light."""
        if self.dither or not series.costs:
            return []
        groups: dict[int, set[Colour]] = {}
        levels = np.rint(self.positions(255)).astype(int)[series.grays(to_gray)]
        for pair, (one, other) in zip(series.costs, levels.tolist(), strict=True):
            if one == other:
                groups.setdefault(one, set()).update(pair)
        return [sorted(groups[level]) for level in sorted(groups)]

    def positions(self, white: int) -> Array:
        """For each gray from 0 to `white`, where it lies among the levels: 1.5 is between 1 and 2."""
        known, levels = np.transpose(self.anchors) if self.anchors else (self.grays(), np.arange(self.count))
        return np.interp(np.linspace(0, 255, white + 1), known, levels)

    def grays(self) -> Array:
        """The 8-bit gray of each level."""
        return np.rint(np.linspace(0, 255, self.count)).astype(np.uint8)


def apply_gamma(gray: Array, gamma: float) -> Array:
    """Raise grays to the power `gamma`, with white at 1: above 1 it darkens. The dtype is kept."""
    if gray.dtype.kind == "f":
        return np.copysign(np.abs(gray) ** gamma, gray).astype(gray.dtype)
    white = np.iinfo(gray.dtype).max
    return np.rint(np.linspace(0, 1, white + 1) ** gamma * white).astype(gray.dtype)[gray]


def erases_detail(gray: Array, quantized: Array) -> bool:
    """Whether quantizing an 8-bit gray wiped out high-contrast detail, such as text.

    A block counts as erased only if its neighbours became flat too. That excludes a block which held only the
    antialiased rim of a mark that survives.
    """
    low, high = _block_extremes(gray)
    marked = high - low >= _CLEAR_MARK
    low, high = (np.pad(each, 1, "edge") for each in _block_extremes(quantized))
    windows: Any = np.lib.stride_tricks.sliding_window_view
    flat = windows(low, (3, 3)).min(axis=(2, 3)) == windows(high, (3, 3)).max(axis=(2, 3))
    return bool((marked & flat).sum() >= max(_LEAST_BLOCKS, _LEAST_SHARE * marked.sum()))


def _block_extremes(gray: Array) -> list[Array]:
    rows, columns = (np.arange(0, side, _BLOCK) for side in gray.shape)
    return [each.reduceat(each.reduceat(gray, rows), columns, axis=1) for each in (np.minimum, np.maximum)]


def _assign(grays: Array, merging: Array, count: int) -> Array:
    """Assign the sorted grays to levels, minimising squared error plus the costs in `merging`.

    Dynamic programming splits the grays into runs, each on a higher level than the one before.
    """
    moving = (grays[:, None] - np.linspace(0, 1, count)) ** 2
    moving[0, 1:] = moving[-1, :-1] = np.inf
    below = np.full((len(grays) + 1, count + 1), np.inf)  # [n, k]: least cost of n grays on levels below k
    below[0] = 0
    best = np.full((len(grays) + 1, count), np.inf)  # the same, but with the last run on level k
    starts = np.zeros(best.shape, int)
    for end in range(1, len(grays) + 1):
        run = np.zeros(count)
        for start in reversed(range(end)):
            run += moving[start] + merging[start, start:end].sum()
            better = (cost := below[start, :-1] + run) < best[end]
            best[end, better], starts[end, better] = cost[better], start
        below[end, 1:] = np.minimum.accumulate(best[end])
    levels, end, level = np.zeros(len(grays), int), len(grays), count
    while end:
        level = int(best[end, :level].argmin())
        levels[starts[end, level] : end], end = level, starts[end, level]
    return levels
