"""The functions from colour to gray that a `GrayMap` holds, and their stored form."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar

from .._shared import tiling
from .._shared.lazy import Array, Triple, np
from ..color import luminance_gray, planes, weigh
from ..intake import store_clipped, to_unit

LARGEST_COEFFICIENT = 1e12
ONE_LEVEL = 1 / 255


@dataclasses.dataclass(frozen=True, eq=False)  # or every lattice would inherit being equal to every other
class Formula:
    """A frozen dataclass of `float` and `Triple` fields. `kind` and the field names are a file format."""

    kind: ClassVar[str]
    kinds: ClassVar[dict[str, type[Formula]]] = {}
    # An 8-bit table costs about as much as converting this many pixels one by one.
    table_cost: ClassVar[int] = 4_000_000

    def __init_subclass__(cls) -> None:
        Formula.kinds[cls.kind] = cls

    @property
    def keeps_grays(self) -> bool:
        return True

    def evaluate(self, red: Array, green: Array, blue: Array) -> Array:
        """A new array of unclipped grays. Planes broadcast, and no pixel's result depends on another's."""
        raise NotImplementedError

    def evaluate_bytes(self, red: Array, green: Array, blue: Array, out: Array) -> None:
        store_clipped(self.evaluate(*(to_unit(plane, np.float32) for plane in (red, green, blue))), out)

    def fill_table(self, table: Array, red_first: bool) -> None:
        """Write what `evaluate_bytes` gives for every colour to `table[third, green, first]`."""
        levels = np.arange(256, dtype=np.uint8)

        def fill(thirds: slice) -> None:
            first, third = levels, levels[thirds, None, None]
            red, blue = (first, third) if red_first else (third, first)
            self.evaluate_bytes(red, levels[:, None], blue, table[thirds])

        tiling.run(fill, tiling.spans(256, 2))

    def to_fields(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    @classmethod
    def from_fields(cls, stored: Mapping[str, Any]) -> Formula:
        values: dict[str, Any] = {}
        for field in dataclasses.fields(cls):
            value = stored.get(field.name)
            if field.type == "float":
                values[field.name] = _coefficient(field.name, value)
            elif isinstance(value, list) and len(value) == 3:
                values[field.name] = tuple(_coefficient(field.name, item) for item in value)
            else:
                raise ValueError(f"{field.name!r} must be a list of 3 numbers; got {value!r:.60}")
        return cls(**values)


def _coefficient(name: str, value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) <= LARGEST_COEFFICIENT:
        raise ValueError(f"{name!r} must hold numbers within ±{LARGEST_COEFFICIENT:g}; got {value!r:.60}")
    return float(value)


def triple(values: Any) -> Triple:
    red, green, blue = map(float, values)
    return red, green, blue


@dataclasses.dataclass(frozen=True)
class Luminance(Formula):
    kind = "luminance"
    table_cost = 3_000_000

    def evaluate(self, red: Array, green: Array, blue: Array) -> Array:
        return luminance_gray(red, green, blue)


@dataclasses.dataclass(frozen=True)
class Mix(Formula):
    """A weighted sum of the encoded channels."""

    kind = "mix"
    weights: Triple
    offset: float = 0.0

    @property
    def keeps_grays(self) -> bool:
        return self.offset == 0 and abs(sum(self.weights) - 1) < 1e-9

    def evaluate(self, red: Array, green: Array, blue: Array) -> Array:
        gray = weigh(self.weights, red, green, blue)
        return gray + self.offset if self.offset else gray


@dataclasses.dataclass(frozen=True)
class Extremes(Formula):
    """A blend from the smallest channel (0) to the largest (1)."""

    kind = "extremes"
    toward_largest: float

    def evaluate(self, red: Array, green: Array, blue: Array) -> Array:
        largest = np.maximum(np.maximum(red, green), blue)
        smallest = np.minimum(np.minimum(red, green), blue)
        return largest * self.toward_largest + smallest * (1 - self.toward_largest)


def is_blank(gray_range: float, colours: Array) -> bool:
    """Whether a result has lost, to rounding, all the variation that the luminance of `colours` shows."""
    return gray_range < ONE_LEVEL and gray_range < float(np.ptp(luminance_gray(*planes(colours)))) / 2


def unless_blank(formula: Formula, colours: Array) -> Formula:
    """`formula`, or luminance where its fit is so degenerate that it gives all `colours` one gray."""
    gray_range = float(np.ptp(np.clip(formula.evaluate(*planes(colours)), 0, 1)))
    return Luminance() if is_blank(gray_range, colours) else formula
