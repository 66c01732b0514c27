"""All that `patterns` takes from `auto`: its grays, and the fills and colour bars that it finds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...._shared.lazy import Array, np
from ....controls.pins import Colour
from ....graymap import GrayMap
from ....intake import CheckedImage
from ....maps.formulas import Luminance
from ... import auto
from .. import scales
from ..graphic.fills import TOLERANCE
from ..graphic.palette import is_coloured, nearest

__all__ = ["PARAMETERS", "TOLERANCE", "Reading", "is_coloured", "is_ramp", "nearest", "read", "remembered"]

PARAMETERS = auto.METHOD.parameters
FEWEST_STEPS = 4  # of a ramp


class Reading(NamedTuple):
    gray_map: GrayMap
    fills: dict[Colour, bool]  # and whether each is of one colour to the last bit
    bars: list[Array]  # the `(N, 3)` levels along each colour bar but rainbows, from its cooler end


def read(picture: CheckedImage, like: GrayMap | None, settings: Mapping[str, Any]) -> Reading:
    analysis = auto.Analysis([picture])
    if auto.is_luminance(settings):
        gray_map = GrayMap(auto.METHOD.name, settings, Luminance())
    else:
        fitted = analysis.fit(auto.memory_of(like, settings), **auto.arrangement(settings))
        gray_map = auto.gray_map(fitted, settings)
    fills = {colour: swatch.is_exact for colour, swatch in analysis.palette.items() if swatch.is_fill}
    return Reading(gray_map, fills, [bar.colours for bar in analysis.bars if not bar.is_rainbow])


def remembered(like: GrayMap | None) -> list[Colour]:
    """The flat colours that an earlier fit has seen."""
    return list(like._memory.palette) if like and like._memory else []


def is_ramp(colours: list[Colour]) -> bool:
    """Whether the colours are steps of one sequential scale."""
    return len(colours) >= FEWEST_STEPS and scales.is_ordered(np.array(colours, float))
