"""Heat maps whose cells have their values written on them."""

from __future__ import annotations

from dataclasses import replace

from ...._shared.lazy import np
from ....controls.pins import Colour
from .. import scales
from .fills import Fills
from .palette import Palette, name_of, text_tones
from .raster import distance

WRITTEN_ON = 0.6  # the share of a scale's steps that have text, where that is no stray outline
LINK = 1.5 * scales.STEP  # levels; cells are sparse toward the ends of their scale


def annotated_cells(fills: Fills, palette: Palette, steps: list[Colour]) -> Palette:
    """The `steps` of a scale and the fills that continue it, with their text; or none, if few have text."""
    if len(steps) < scales.FEWEST_STEPS:
        return {}
    written = {
        name: replace(palette[name], text=tones)
        for index, pixels in fills.text(on_a_scale=True).items()
        if (name := name_of(fills.colours[index])) in palette
        and (tones := text_tones(pixels, fills.colours[index]))
    }
    if len(written.keys() & steps) < WRITTEN_ON * len(steps):
        return {}
    cells = set(steps)
    while near := {
        c for c in written.keys() - cells if distance(np.array(list(cells)), np.array(c)).min() <= LINK
    }:
        cells |= near
    return {colour: swatch for colour, swatch in written.items() if colour in cells}
