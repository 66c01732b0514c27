"""Descriptions of the dialogs' widgets: the groups of methods, and a control for each parameter."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from decolor_bridge import wording
from decolor_bridge.dialog.steering import PINS, UNFOLD
from decolor_core import DEFAULT_METHOD, METHODS, Method, Parameter

AUTO, PATTERNS = METHODS[DEFAULT_METHOD], METHODS["patterns"]
# `auto` and `patterns` share their controls, so a check box among them switches between the two.
PATTERNS_SWITCH = Parameter(
    name=PATTERNS.name, label=wording.ADD_PATTERNS, type=bool, default=False, help=PATTERNS.summary
)
PLAIN = ("luminance", "luma", "average", "lightness", "value", "minimum", "mixer")
WARNING_COLOURS = ("#ffdf80", "#2b2100")  # background and text: the same in light and dark themes


@dataclass(frozen=True)
class Group:
    name: str
    label: str
    methods: tuple[Method, ...]
    has_thumbnails: bool = True


GROUPS = (
    Group("automatic", "Automatic", (AUTO, PATTERNS), has_thumbnails=False),
    Group(
        "published",
        "Published",
        tuple(METHODS[n] for n in METHODS if n not in (AUTO.name, PATTERNS.name, *PLAIN)),
    ),
    Group("plain", "Plain", tuple(METHODS[name] for name in PLAIN)),
)
THUMBNAILED = tuple(method for group in GROUPS if group.has_thumbnails for method in group.methods)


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


def controls_of(method: Method, given: Mapping[str, Any], has_rainbow: bool) -> list[Control]:
    """The controls of `method`.

    `auto` and `patterns` get the same list, so that switching between them keeps the widgets and the focus.
    """
    parameters = method.parameters
    if method in (AUTO, PATTERNS):
        parameters = tuple(dict.fromkeys((*AUTO.parameters, PATTERNS_SWITCH, *PATTERNS.parameters)))
    values = {p.name: given.get(p.name, p.default) for p in parameters} | {PATTERNS.name: method is PATTERNS}

    def control(parameter: Parameter) -> Control:
        name, needs = parameter.name, parameter.only_when
        visible = parameter in (*method.parameters, PATTERNS_SWITCH)
        if name == UNFOLD and values[name]:  # when off it stays visible, to be switched on again
            visible = visible and has_rainbow
        return Control(parameter, values[name], not needs or values[needs[0]] == needs[1], visible)

    return [control(parameter) for parameter in parameters if parameter.name != PINS]


def _decimals(number: float) -> int:
    return next((count for count in range(7) if math.isclose(round(number, count), number)), 3)
