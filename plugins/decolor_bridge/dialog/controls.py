"""What the dialogs make their widgets from: the groups of methods, and a method's parameters."""

import math
from dataclasses import dataclass
from typing import Any

from decolor_core import DEFAULT_METHOD, METHODS, Method, Parameter

PLAIN = ("luminance", "luma", "average", "lightness", "value", "minimum", "mixer")
WARNING_COLOURS = ("#ffdf80", "#2b2100")  # background and text: the same in light and dark themes


@dataclass(frozen=True)
class Group:
    name: str
    label: str
    methods: tuple[Method, ...]


GROUPS = (
    Group("automatic", "Automatic", (METHODS[DEFAULT_METHOD],)),
    Group("published", "Published", tuple(METHODS[n] for n in METHODS if n not in (DEFAULT_METHOD, *PLAIN))),
    Group("plain", "Plain", tuple(METHODS[name] for name in PLAIN)),
)


@dataclass(frozen=True)
class Control:
    """One parameter as a widget shows it. `slider`, `step` and `digits` matter to numbers only."""

    parameter: Parameter
    value: Any
    enabled: bool
    visible: bool = True

    @property
    def swatch(self) -> str:
        """For the slider of a hue, its colour as #rrggbb; else empty."""
        return self.parameter._swatch

    @property
    def slider(self) -> tuple[float, float]:
        return self.parameter.slider or self.parameter.limits or (0, 1)

    @property
    def step(self) -> float:
        """A power of ten that crosses the slider in 100 to 1000 steps, and at least 1 for integers."""
        low, high = self.slider
        step = 10.0 ** (math.floor(math.log10(high - low)) - 2)
        return max(1, round(step)) if self.parameter.type is int else step

    @property
    def digits(self) -> int:
        """Enough decimals for the step, and for the default."""
        if self.parameter.type is not float:
            return 0
        return max(_decimals(self.step), _decimals(self.parameter.default))


def _decimals(number: float) -> int:
    return next((count for count in range(7) if math.isclose(round(number, count), number)), 3)
