"""Translucent bands round lines, such as confidence bands, and the colours of their overlaps."""

from __future__ import annotations

import itertools

from ...._shared.lazy import Array, np
from ....controls.pins import Colour
from .fills import TOLERANCE
from .palette import Palette, as_tints, is_coloured
from .raster import distance

BAND_OPACITY = 0.5  # a stronger tint is a series in its own right
SAME_OPACITY = 0.05  # a figure's bands have one opacity; an icon may match its panel by chance
UNSEEN_DEPTH = 2  # a stack of more bands is built on only if the picture shows it
MOST_STACKS = 200  # that are built on at one depth


def band_colours(palette: Palette) -> set[Colour]:
    """They are no series. Left to follow their lines, they look as if the figure had been drawn in gray."""
    found: set[Colour] = set()
    for paper in [c for c, swatch in palette.items() if swatch.is_fill and not is_coloured(c)][:2]:
        # A faint band is nearly gray, and so is the overlap of unlike ones.
        others = [c for c, swatch in palette.items() if c != paper and (swatch.is_fill or is_coloured(c))]
        levels = np.reshape(others, (-1, 3))
        opacities, misses = as_tints(levels, paper)
        is_tint = (misses <= TOLERANCE / 2) & (opacities > 0) & (opacities < BAND_OPACITY)
        tinted = [
            (others[line], others[tint], opacities[tint, line])
            for tint, line in np.argwhere(is_tint & ~is_tint.any(axis=1))  # a legend's box veils both
            if is_coloured(others[line]) and palette[others[line]].lies_on
        ]
        crossed = np.array([opacity for line, tint, opacity in tinted if tint in palette[line].lies_on])
        votes = (np.abs(crossed[:, None] - crossed) < SAME_OPACITY / 2).sum(axis=1)
        if votes.max(initial=0) > 1:  # then the other lines have bands too, even if they never run alone
            usual = crossed[votes.argmax()]
            bands = {line: own for line, _, own in tinted if abs(own - usual) < SAME_OPACITY / 2}
            found |= set(itertools.compress(others, _are_overlaps(levels, paper, bands))) - bands.keys()
    return found


def _are_overlaps(levels: Array, paper: Colour, bands: dict[Colour, float]) -> Array:
    """Which `(N, 3)` levels are the bands over the paper: alone, or on each other in any order."""
    stacks = [(np.array(paper, float), frozenset(bands))]  # a colour, and the bands that it lacks
    found, depth = np.zeros(len(levels), bool), 0
    while stacks := [
        (under + bands[line] * (line - under), rest - {line})
        for under, rest in stacks
        for line in sorted(rest)
    ]:
        matches = distance(levels[:, None], np.array([colour for colour, _ in stacks])) <= TOLERANCE / 2
        found |= matches.any(axis=1)
        if (depth := depth + 1) > UNSEEN_DEPTH:
            stacks = [stacks[index] for index in np.flatnonzero(matches.any(axis=0))]
        del stacks[MOST_STACKS:]
    return found
