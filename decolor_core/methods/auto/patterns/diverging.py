"""Hatching the cool side of a diverging scale, whose two ends would else look alike."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from ...._shared.lazy import Array, np
from ...._shared.tiling import Tile
from ....color import rgb_to_lab
from ....controls.pins import Colour
from ....output.hatching import REPEAT, tiled
from .morphology import Components, dilated, eroded, opened
from .painting import INK
from .pixels import Pixels, colour_table, line_reach, look_up

FOLD = 15.0  # L* between the middle of a diverging scale and either end, at the least
FADE = (3.0, 10.0)  # ΔE from the middle, over which the hatching fades in
PAPER = 20.0  # ΔE from white, at which a bar may have been taken to end
OPPOSED = 25.0  # between the mean a* and b* of the two sides
ON_SCALE = 18  # levels from the bar's colours
STRAY = 0.15  # the share of an area's rim that may lie along colours of no fill
POINTS = 160
ON_BAR = 5  # the same, for a flat colour; a panel may come that close
WHITE_LINES = (0.25, 0.55)  # the grays between which they fade


class DivergingScale(NamedTuple):
    colours: Array  # (POINTS, 3) levels along the bar
    weights: Array  # how strongly each of those is hatched
    table: Array  # from colours to 1 + their places along the bar, or 0

    def has(self, colour: Colour) -> bool:
        return bool(np.abs(self.colours - colour).max(axis=1).min() <= ON_BAR)

    def strays(self, pixels: Pixels) -> Array:
        """Where the scale's colours run on into others, as in a photograph or under another scale."""
        is_on, is_bare = look_up(self.table, pixels.planes) > 0, (pixels.labels == 0) & pixels.visible
        parts = Components.of(dilated(eroded(is_on & is_bare, 1), 2))
        rim, is_near_other = parts.mask & ~eroded(parts.mask, 1), dilated(eroded(is_bare & ~is_on, 2), 6)
        return parts.where(parts.total(rim & is_near_other) > STRAY * parts.total(rim)) & is_bare

    def coverage(self, pixels: Pixels, unit: float) -> Array:
        """How strongly each pixel is hatched. Other fills, gray text and thin lines are not."""
        places = look_up(self.table, pixels.planes) * (
            pixels.visible & pixels.is_drawn & (pixels.labels == 0)
        )
        is_on = opened(places > 0, max(line_reach(unit) // 2, 1)) & (np.ptp(pixels.planes, axis=0) >= 6)
        return self.weights.take(places - 1, mode="clip") * is_on

    def hatch(self, gray: Array, pixels: Pixels, lines: Array, tile: Tile, unit: float) -> None:
        """Draw on `gray` in place. As it darkens, black lines give way to white ones between them."""
        coverage, white = self.coverage(pixels, unit), np.interp(gray, WHITE_LINES, (1, 0))
        between = np.roll(lines, len(lines) // (2 * REPEAT), axis=0)
        gray += coverage * (tiled(lines, *tile) * (INK - gray) + tiled(between, *tile) * white * (1 - gray))


def find_diverging(bars: list[Array]) -> DivergingScale | None:
    """From the `(N, 3)` levels along colour bars. A white middle parts a bar in two, so pairs are tried."""
    halves = [bar if _lab(bar[0])[0] < _lab(bar[-1])[0] else bar[::-1] for bar in bars]
    joined = [
        np.vstack([cool, warm[::-1]])
        for cool, warm in itertools.permutations(halves, 2)
        if _lab(cool)[:, 2].mean() < _lab(warm)[:, 2].mean()
        and all(np.linalg.norm(_lab(half[-1]) - (100, 0, 0)) < PAPER for half in (cool, warm))
    ]
    for bar in bars + joined:
        along = np.append(0, np.linalg.norm(np.diff(bar, axis=0), axis=1).cumsum())
        colours = np.stack([np.interp(np.linspace(0, along[-1], POINTS), along, c) for c in bar.T], axis=1)
        if (weights := _cool_side(_lab(colours))) is not None:
            return DivergingScale(colours, weights, colour_table(colours, ON_SCALE))
    return None


def _cool_side(lab: Array) -> Array | None:
    """The weights of a scale's hatching, if its lightness turns near the middle, between two hues."""
    for lightness in lab[:, 0], -lab[:, 0]:
        middle = int(np.flatnonzero(lightness >= lightness.max() - 0.5).mean())
        if lightness[middle] - max(lightness[0], lightness[-1]) < FOLD or abs(middle / POINTS - 0.5) > 0.25:
            continue
        if np.linalg.norm(lab[:middle, 1:].mean(axis=0) - lab[middle:, 1:].mean(axis=0)) >= OPPOSED:
            weights = np.interp(np.linalg.norm(lab - lab[middle], axis=1), FADE, (0, 1))
            weights[middle:] = 0
            return weights.astype(np.float32)
    return None


def _lab(levels: Array) -> Array:
    return rgb_to_lab(levels / 255)
