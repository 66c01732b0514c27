"""Translucent bands round lines, such as confidence bands, and the colours of their overlaps."""

from __future__ import annotations

from ...._shared.lazy import Array, np
from ....controls.pins import Colour
from .fills import TOLERANCE
from .palette import Palette, as_tints, is_coloured
from .raster import distance

BAND_OPACITY = 0.5  # a stronger tint is a series in its own right
SAME_OPACITY = 0.05  # a figure's bands have one opacity; an icon may match its panel by chance
MOST_OVERLAPS = 500  # that are worked out; more would match any pale colour by chance


def band_colours(palette: Palette) -> set[Colour]:
    """They are no series. Left to follow their lines, they look as if the figure had been drawn in gray."""
    found: set[Colour] = set()
    coloured = list(filter(is_coloured, palette))
    levels = np.reshape(coloured, (-1, 3))
    for paper in [c for c, swatch in palette.items() if swatch.is_fill and not is_coloured(c)][:2]:
        opacities, misses = as_tints(levels, paper)
        is_tint = (misses <= TOLERANCE / 2) & (opacities > 0) & (opacities < BAND_OPACITY)
        bands = {
            coloured[line]: opacities[tint, line]
            for tint, line in np.argwhere(is_tint & ~is_tint.any(axis=1))  # a legend's box veils both
            if coloured[tint] in palette[coloured[line]].lies_on
        }
        if len(bands) > 1 and np.ptp(list(bands.values())) < SAME_OPACITY:
            apart = distance(levels[:, None], _overlaps(paper, bands)).min(axis=1)
            found |= {
                c for c, miss in zip(coloured, apart, strict=True) if miss <= TOLERANCE / 2 and c not in bands
            }
    return found


def _overlaps(paper: Colour, bands: dict[Colour, float]) -> Array:
    """The `(N, 3)` levels of the bands over the paper: alone, and on each other in any order."""
    stacks = [(np.array(paper, float), frozenset(bands))]  # a colour, and the bands that it lacks
    colours: list[Array] = []
    while stacks and len(colours) + sum(len(rest) for _, rest in stacks) <= MOST_OVERLAPS:
        stacks = [
            (under + bands[line] * (line - under), rest - {line}) for under, rest in stacks for line in rest
        ]
        colours += [colour for colour, _ in stacks]
    return np.array(colours)
