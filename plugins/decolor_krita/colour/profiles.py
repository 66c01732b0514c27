"""Works out what an RGB profile does by having Krita convert a few colours.

Neither a profile's name nor the layer's depth tells its curve. Nearly every RGB profile is one curve and a
matrix, which `decolor_bridge.engine.colour_spaces` applies far faster than Krita converts a layer.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from krita import ManagedColor

from decolor_core.color import srgb_to_linear

LINEAR_SRGB = ("RGBA", "F32", "sRGB-elle-V2-g10.icc")
SRGB = {"curve": "srgb", "matrix": None}
CURVE_STEPS = 4096
TEST_STEPS = 32
TEST_LEVELS = (0.0, 0.25, 0.625, 1.0)
TOLERANCE = 1e-3  # of white, in linear light; the makers of sRGB profiles round the primaries differently

FORMULAS: dict[str, Callable[[float], float]] = {"srgb": srgb_to_linear, "linear": float}


@cache
def describe(profile: str) -> dict[str, Any] | None:
    """The profile's `curve` (a formula's name, or a table) and `matrix` (None for sRGB's primaries).

    None if a curve and a matrix do not explain it.
    """

    def measure(*rgb: float) -> list[float]:
        colour = ManagedColor("RGBA", "F32", profile)
        colour.setComponents([*rgb, 1.0])
        colour.setColorSpace(*LINEAR_SRGB)
        return list(colour.components()[:3])

    def curve(value: float) -> float:
        return measure(value, value, value)[1]

    white = curve(1.0)
    if not white > 0:
        return None
    primaries = [measure(1, 0, 0), measure(0, 1, 0), measure(0, 0, 1)]
    matrix = [[primary[row] / white for primary in primaries] for row in range(3)]
    if not _close([sum(row) for row in matrix], [1, 1, 1]):
        return None
    for rgb in itertools.product(TEST_LEVELS, repeat=3):
        linear = [curve(value) for value in rgb]
        predicted = [sum(weight * part for weight, part in zip(row, linear, strict=True)) for row in matrix]
        if not _close(measure(*rgb), predicted, TOLERANCE * white):
            return None
    has_srgb_primaries = _close([weight for row in matrix for weight in row], [1, 0, 0, 0, 1, 0, 0, 0, 1])
    return {
        "curve": _formula(curve) or [curve(step / CURVE_STEPS) for step in range(CURVE_STEPS + 1)],
        # Rows that sum to exactly 1 keep gray gray.
        "matrix": None if has_srgb_primaries else [[weight / sum(row) for weight in row] for row in matrix],
    }


def _formula(curve: Callable[[float], float]) -> str | None:
    levels = [step / TEST_STEPS for step in range(TEST_STEPS + 1)]
    measured = [curve(level) for level in levels]
    for name, formula in FORMULAS.items():
        if _close(measured, [formula(level) for level in levels], TOLERANCE / 5):
            return name
    return None


def _close(first: Sequence[float], second: Sequence[float], tolerance: float = TOLERANCE) -> bool:
    return all(abs(one - other) <= tolerance for one, other in zip(first, second, strict=True))
