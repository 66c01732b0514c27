"""All that `patterns` takes from `auto`: its grays, and the fills and colour bars that it finds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...._shared.lazy import Array, np
from ....controls.hues import SWATCHES
from ....controls.pins import Colour
from ....graymap import GrayMap
from ....intake import CheckedImage
from ....maps.formulas import Luminance
from ... import auto
from .. import scales
from ..graphic.colour_bars import ColourBar
from ..graphic.fills import TOLERANCE
from ..graphic.palette import Palette, is_coloured, nearest
from ..graphic.survey import survey

__all__ = ["TOLERANCE", "is_coloured", "nearest"]  # beside what is defined here

PARAMETERS = auto.METHOD.parameters
FEWEST_STEPS = 4  # of a ramp
EXACTLY_ON_BAR = 5  # levels


class Reading(NamedTuple):
    gray_map: GrayMap
    unsteered: GrayMap  # the same, without hue sliders
    fills: list[Colour]
    bars: list[Array]  # the `(N, 3)` levels along each colour bar but rainbows, from its cooler end


def read(picture: CheckedImage, like: GrayMap | None, settings: Mapping[str, Any]) -> Reading:
    analysis = auto.Analysis([picture])
    if auto.is_luminance(settings):
        gray_map = unsteered = GrayMap(auto.METHOD.name, settings, Luminance())
    else:
        fitted = analysis.fit(auto.memory_of(like, settings), **auto.arrangement(settings))
        gray_map = unsteered = auto.gray_map(fitted, settings)
        if any(map(settings.get, SWATCHES)):
            unsteered = auto.gray_map(fitted, {**settings, **dict.fromkeys(SWATCHES, 0.0)})
    return Reading(gray_map, unsteered, *_drawn(analysis.palette, analysis.bars))


def fills_and_bars(
    picture: CheckedImage, named: set[Colour]
) -> tuple[list[Colour], list[Colour], list[Array]]:
    """Those of a `Reading`, without the fit; and between them the `named` fills that only come near a bar.

    In a picture these pass for steps of its scale. A drawing's colours are exact, and steps are on the bar.
    """
    found = survey(picture)
    fills, bars = _drawn(found.palette, found.bars)
    colours = np.reshape(sorted(named), (-1, 3))
    on_bars = np.vstack([np.zeros((0, 3)), *(bar.colours for bar in found.bars)])
    beside = colours[scales.on_bar(colours, on_bars) & ~scales.on_bar(colours, on_bars, EXACTLY_ON_BAR)]
    alone = [c for c in beside if scales.on_bar(beside, c[None]).sum() == 1]  # or the bar was misread
    return fills, [c for c in map(tuple, np.array(alone).tolist()) if not nearest(c, fills)], bars


def _drawn(palette: Palette, bars: list[ColourBar]) -> tuple[list[Colour], list[Array]]:
    fills = [colour for colour, swatch in palette.items() if swatch.is_fill]
    return fills, [bar.colours for bar in bars if not bar.is_rainbow]


def remembered(like: GrayMap | None) -> list[Colour]:
    """The flat colours that an earlier fit has seen."""
    return list(like._memory.palette) if like and like._memory else []


def is_ramp(colours: list[Colour]) -> bool:
    """Whether the colours are steps of one sequential scale."""
    return len(colours) >= FEWEST_STEPS and scales.is_ordered(np.array(colours, float))
