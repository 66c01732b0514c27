"""Few, even gray levels for e-ink and laser printers, on which a chart's series stay apart."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from .._shared.lazy import Array, np
from ..color import gray_to_lightness, rgb_to_lab
from ..controls.pins import Colour
from ..intake import CheckedImage

_APART_IN_COLOUR, _APART_IN_GRAY = 12.0, 2.0  # ΔE and L*: two such colours are series to keep apart
_MERGE_COST = 1000.0  # the cost of merging two series; moving one from black to white costs 1
_BORDER_WEIGHT = 100.0  # how many times more, if all of the picture's borders lie between the two
_SCAN_LINES = 128
_SAME_COLOUR = 12  # levels


class Series:
    """The flat colours of graphics, and what it would cost to give two of them one level."""

    def __init__(self) -> None:
        self.costs: dict[tuple[Colour, Colour], float] = {}

    def add(self, image: CheckedImage, palette: list[Colour]) -> None:
        borders = _borders(image, palette) if palette else Counter()
        lab = rgb_to_lab(np.reshape(palette, (-1, 3)) / 255)
        for one, other in itertools.combinations(range(len(palette)), 2):
            if math.dist(lab[one], lab[other]) >= _APART_IN_COLOUR:
                pair, share = (palette[one], palette[other]), borders[one, other] / (borders.total() or 1)
                self.costs[pair] = self.costs.get(pair, 0) + _MERGE_COST * (
                    1 + _BORDER_WEIGHT * math.sqrt(share)
                )


def _borders(image: CheckedImage, palette: list[Colour]) -> Counter[tuple[int, int]]:
    """How often two of the colours meet along some rows and columns, whatever blend lies between them."""
    down, across = (math.ceil(side / _SCAN_LINES) for side in image.shape)
    borders: Counter[tuple[int, int]] = Counter()
    for where, turn in ((np.s_[::down, :], np.asarray), (np.s_[:, ::across], np.transpose)):
        alpha = image.opacity(where)[..., None].clip(0, 1)
        pixels = np.rint((np.dstack(image.planes(where)) * alpha + (1 - alpha)).clip(0, 1) * 255)  # on white
        nearest, labels = np.full(pixels.shape[:2], _SAME_COLOUR), np.full(pixels.shape[:2], -1)
        for label, colour in enumerate(palette):
            distance = np.abs(pixels - np.array(colour, np.float32)).max(axis=2)
            labels[distance < nearest] = label
            nearest = np.minimum(nearest, distance)
        for line in turn(labels):
            met = line[line >= 0]
            pairs = np.sort(np.stack([met[:-1], met[1:]], axis=1)[met[:-1] != met[1:]])
            borders.update(map(tuple, pairs.tolist()))
    return borders


@dataclass(frozen=True)
class Levels:
    count: int
    dither: bool = False
    anchors: tuple[tuple[int, int], ...] = ()  # (8-bit gray, level) of each series, black and white

    def keeping(self, series: Series, to_gray: Callable[[Array], Array] | None) -> Levels:
        """Levels on which these series stay apart. Without `to_gray`, they are grays already."""
        if not series.costs:
            return self
        colours = np.array(list(series.costs), np.uint8)
        pairs = np.sort(to_gray(colours) if to_gray else colours[..., 0], axis=1)
        apart = np.ptp(gray_to_lightness(pairs / 255), axis=1) >= _APART_IN_GRAY
        grays = np.union1d(pairs, [0, 255])
        darker, lighter = np.searchsorted(grays, pairs[apart]).T
        costs = np.zeros((len(grays), len(grays)))
        np.add.at(costs, (darker, lighter), np.array(list(series.costs.values()))[apart])
        levels = _assign(grays / 255, costs, self.count)
        if self.dither and (levels[darker] == levels[lighter]).any():
            return self  # too few levels for solid fills, but their patterns of dots will differ
        return Levels(self.count, self.dither, tuple(zip(grays.tolist(), levels.tolist(), strict=True)))

    def positions(self, white: int) -> Array:
        """For each gray from 0 to `white`, where it lies among the levels: 1.5 is between 1 and 2."""
        known, levels = np.transpose(self.anchors) if self.anchors else (self.grays(), np.arange(self.count))
        return np.interp(np.linspace(0, 255, white + 1), known, levels)

    def grays(self) -> Array:
        return np.rint(np.linspace(0, 255, self.count)).astype(np.uint8)


def _assign(grays: Array, merging: Array, count: int) -> Array:
    """The level of each rising gray, from black to white, for the least movement and merging.

    The grays are cut into runs, each on a higher level than the one before.
    """
    moving = (grays[:, None] - np.linspace(0, 1, count)) ** 2
    moving[0, 1:] = moving[-1, :-1] = np.inf
    below = np.full((len(grays) + 1, count + 1), np.inf)  # the least cost of n grays under each level
    below[0] = 0
    best = np.full((len(grays) + 1, count), np.inf)  # the same, with the last run on that level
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
