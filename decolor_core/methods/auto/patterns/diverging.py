"""Hatching the cool side of a diverging scale, whose two ends would else look alike."""

from __future__ import annotations

from typing import NamedTuple

from ...._shared.lazy import Array, np
from ....color import rgb_to_lab
from .areas import Pixels, colour_table, line_reach, look_up
from .morphology import opened
from .painting import INK

FOLD = 15.0  # L* between the middle of a diverging scale and either end, at the least
FADE = (3.0, 10.0)  # ΔE from the middle, over which the hatching fades in
ON_SCALE = 18  # levels from the bar's colours
POINTS = 200
WHITE_BELOW = 0.42  # on a darker gray the hatching is white


class DivergingScale(NamedTuple):
    table: Array  # from colours to 1 + their places along the bar, or 0
    weights: Array  # how strongly each of those is hatched

    @classmethod
    def of(cls, bar: Array) -> DivergingScale | None:
        """From the `(N, 3)` levels along a colour bar, if its lightness turns near the middle."""
        at = np.linspace(0, len(bar) - 1, POINTS)
        colours = np.stack([np.interp(at, np.arange(len(bar)), channel) for channel in bar.T], axis=1)
        lab = rgb_to_lab(colours / 255)
        for lightness in lab[:, 0], -lab[:, 0]:
            peak = np.flatnonzero(lightness >= lightness.max() - 0.5)
            middle = int(peak.mean())
            if lightness[middle] - max(lightness[0], lightness[-1]) >= FOLD:
                weights = np.interp(np.linalg.norm(lab - lab[middle], axis=1), FADE, (0, 1))
                weights[middle:] = 0
                weights *= np.ptp(colours, axis=1) >= 8  # gray is text and axes too
                return cls(colour_table(colours, ON_SCALE), np.append(0, weights).astype(np.float32))
        return None

    def hatch(self, gray: Array, pixels: Pixels, lines: Array, unit: float) -> None:
        """Draw `lines` on `gray`, in place."""
        places = look_up(self.table, pixels.planes) * (np.ptp(pixels.planes, axis=0) >= 6)
        weights = self.weights.take(places)
        weights *= opened(places > 0, line_reach(unit) // 2)
        gray += lines * weights * (np.where(gray < WHITE_BELOW, 1, INK) - gray)
