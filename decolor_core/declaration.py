"""How a method describes itself. Flags, dialogs, validation and the reference page are made from this."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._shared.lazy import Array
    from .graymap import GrayMap
    from .maps.formulas import Formula


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One setting of a method. A name means the same in every method that has it."""

    name: str
    label: str
    type: type
    default: Any
    help: str
    limits: tuple[float, float] | None = None
    slider: tuple[float, float] | None = None
    unit: str = ""
    choices: tuple[tuple[str, str], ...] = ()  # (value, label)
    only_when: tuple[str, Any] | None = None  # no effect unless that other parameter has that value
    _swatch: str = field(default="", repr=False)  # "#rrggbb": the colour that a slider acts on
    _parse: Callable[[str], object] | None = field(default=None, repr=False)  # checks free text

    def check(self, value: Any) -> Any:
        """Return `value` as this parameter's type, or raise TypeError or ValueError."""
        if type(value).__module__ == "numpy" and value.ndim == 0:
            value = value.item()
        if not self._has_type(value):
            raise TypeError(self._complaint(value))
        if self.choices and value not in dict(self.choices):
            raise ValueError(self._complaint(value))
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            raise ValueError(self._complaint(value))
        if self._parse:
            self._parse(value)
        return self.type(value)

    def _has_type(self, value: Any) -> bool:
        if self.type in (bool, str):
            return isinstance(value, self.type)
        wanted = numbers.Integral if self.type is int else numbers.Real
        return isinstance(value, wanted) and not isinstance(value, bool)

    def _complaint(self, value: Any) -> str:
        if self.limits:
            kind = "a whole number" if self.type is int else "a number"
            allowed = f"{kind} from {self.limits[0]} to {self.limits[1]}"
        elif self.choices:
            allowed = "one of " + ", ".join(repr(choice) for choice, _ in self.choices)
        else:
            allowed = "text" if self.type is str else "True or False"
        return f"{self.name} must be {allowed}; got {value!r}"


@dataclass(frozen=True, kw_only=True)
class Method:
    """A way to convert colour to gray: global (one gray for each colour) or local."""

    name: str
    label: str
    summary: str
    citation: str
    parameters: tuple[Parameter, ...] = ()
    # Exactly one is set. Global: (pictures, **parameters). Local: (picture, progress, **parameters).
    _fit: Callable[..., Formula | GrayMap] | None = field(default=None, repr=False)
    _convert: Callable[..., Array] | None = field(default=None, repr=False)
    _takes_like: bool = field(default=False, repr=False)  # whether that function also takes `like`
    # Whether, under these resolved parameters, the fit is the same for every image.
    _is_fixed: Callable[[Mapping[str, Any]], bool] = field(default=lambda settings: False, repr=False)

    @property
    def is_global(self) -> bool:
        """Whether `fit` can turn the method into a `GrayMap`."""
        return self._fit is not None

    def resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check `given` and fill in the defaults."""
        names = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in names:
                allowed = f"its parameters are {', '.join(names)}" if names else "it takes none"
                raise TypeError(f"method {self.name!r} has no parameter {name!r}; {allowed}")
        return {p.name: p.check(given.get(p.name, p.default)) for p in self.parameters}
