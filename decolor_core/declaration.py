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
    """One setting of a method. A name means the same in every method that has it.

    Attributes
    ----------
    name : str
        The keyword argument of `decolorize` and `fit`.
    label, help : str
        A short title and one or two sentences, for users.
    type : {bool, int, float, str}
        The type of a checked value.
    default : bool, int, float or str
        The value when none is given.
    limits : (float, float) or None
        The least and the greatest value allowed, for a number.
    slider : (float, float) or None
        The useful range within `limits`, which a slider should span.
    unit : str
        Such as "px", or empty.
    choices : tuple of (str, str)
        The allowed values and their labels. Empty where any value of the type is allowed.
    only_when : (str, object) or None
        Another parameter's name and value. This one has no effect unless that one has that value.

    Examples
    --------
    >>> from decolor_core import METHODS
    >>> enhancement = METHODS["grundland"].parameters[0]
    >>> enhancement.name, enhancement.default, enhancement.limits
    ('enhancement', 0.5, (0, 1))
    """

    name: str
    label: str
    type: type
    default: Any
    help: str
    limits: tuple[float, float] | None = None
    slider: tuple[float, float] | None = None
    unit: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    only_when: tuple[str, Any] | None = None
    _swatch: str = field(default="", repr=False)  # "#rrggbb": the colour that a slider acts on
    _parse: Callable[[str], object] | None = field(default=None, repr=False)  # raises on bad free text

    def check(self, value: Any) -> Any:
        """Check a value for this parameter.

        Parameters
        ----------
        value : object
            A Python or numpy scalar. An integer serves as a float, but a bool is no number.

        Returns
        -------
        checked : bool, int, float or str
            The value, as this parameter's `type`.

        Raises
        ------
        TypeError
            If the value has another type.
        ValueError
            If it is outside `limits`, is not among `choices`, or is text that cannot be parsed.

        Examples
        --------
        >>> from decolor_core import METHODS
        >>> enhancement = METHODS["grundland"].parameters[0]
        >>> enhancement.check(1)
        1.0
        >>> enhancement.check(2)
        Traceback (most recent call last):
        ValueError: enhancement must be a number from 0 to 1; got 2
        """
        if type(value).__module__ == "numpy" and value.ndim == 0:
            value = value.item()
        if not self._has_type(value):
            raise TypeError(self._error_message(value))
        if self.choices and value not in dict(self.choices):
            raise ValueError(self._error_message(value))
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            raise ValueError(self._error_message(value))
        if self._parse:
            self._parse(value)
        return self.type(value)

    def _has_type(self, value: Any) -> bool:
        if self.type in (bool, str):
            return isinstance(value, self.type)
        wanted = numbers.Integral if self.type is int else numbers.Real
        return isinstance(value, wanted) and not isinstance(value, bool)

    def _error_message(self, value: Any) -> str:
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
    """A way to convert colour to gray. `METHODS` holds them all, and can be read without numpy.

    Attributes
    ----------
    name : str
        The `method` argument of `decolorize` and `fit`.
    label, summary : str
        A short title and one sentence, for users.
    citation : str
        The paper or the standard that it follows.
    parameters : tuple of Parameter
        Its settings, in the order in which to show them.

    Examples
    --------
    >>> from decolor_core import METHODS
    >>> luma = METHODS["luma"]
    >>> luma.label, [parameter.name for parameter in luma.parameters]
    ('Luma', ['standard'])
    """

    name: str
    label: str
    summary: str
    citation: str
    parameters: tuple[Parameter, ...] = ()
    # A global method sets `_fit(pictures, **parameters)`, and a local one
    # `_convert(picture, progress, **parameters)`.
    _fit: Callable[..., Formula | GrayMap] | None = field(default=None, repr=False)
    _convert: Callable[..., Array] | None = field(default=None, repr=False)
    _takes_like: bool = field(default=False, repr=False)  # whether either also takes `like`
    # Whether, under these resolved parameters, the fit is the same for every image.
    _is_fixed: Callable[[Mapping[str, Any]], bool] = field(default=lambda settings: False, repr=False)

    @property
    def is_global(self) -> bool:
        """Whether the method gives each colour one gray wherever it lies, so that `fit` takes it.

        Examples
        --------
        >>> from decolor_core import METHODS
        >>> METHODS["cog"].is_global, METHODS["retinex"].is_global
        (True, False)
        """
        return self._fit is not None

    def resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check some of the method's settings, and fill in the rest with their defaults.

        Parameters
        ----------
        given : mapping
            Values by parameter name.

        Returns
        -------
        settings : dict
            A checked value for each of `parameters`.

        Raises
        ------
        TypeError
            If the method has no parameter of a given name, or a value has the wrong type.
        ValueError
            If a value is not one that its parameter allows.

        Examples
        --------
        >>> from decolor_core import METHODS
        >>> METHODS["sharpen"].resolve({"amount": 1})
        {'amount': 1.0, 'radius': 1.0}
        """
        names = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in names:
                allowed = f"its parameters are {', '.join(names)}" if names else "it takes none"
                raise TypeError(f"method {self.name!r} has no parameter {name!r}; {allowed}")
        return {p.name: p.check(given.get(p.name, p.default)) for p in self.parameters}
