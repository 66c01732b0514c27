"""The dialog's choices, and the form in which they are remembered."""

import contextlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from decolor_bridge import wording
from decolor_core import DEFAULT_METHOD, METHODS, Parameter

FORMAT_VERSION = 1  # fields may be added: a reader gives a missing one its default


def all_parameters() -> dict[str, Parameter]:
    """The parameters of every method. Methods that share a name share its declaration."""
    return {parameter.name: parameter for method in METHODS.values() for parameter in method.parameters}


def checked_choice(method: str, parameters: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The method and all its parameters. Raises TypeError or ValueError."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(wording.no_such_method(method))
    return method, METHODS[method].resolve({**parameters})


@dataclass
class Settings:
    """`values` holds the parameters of all methods, so that trying another method loses nothing.

    `like` and `last_map` are gray maps as JSON, or "". The fit keeps the grays of `like`, which belongs to
    one run and is not remembered. `last_map` is that of the last conversion with a global method.
    """

    method: str = DEFAULT_METHOD
    values: dict[str, Any] = field(default_factory=dict)
    new_layer: bool = False
    compare: str = "original"
    lost_contrast: bool = False
    scope: str = ""  # empty until the user has chosen one
    live: bool = False
    like: str = field(default="", repr=False)
    last_map: str = field(default="", repr=False)
    from_result: bool = field(default=False, compare=False)  # the values are those of a result layer

    def parameters(self, method: str | None = None) -> dict[str, Any]:
        """The value of each parameter of `method`, by default the chosen one."""
        declared = METHODS[method or self.method].parameters
        return {parameter.name: self.values.get(parameter.name, parameter.default) for parameter in declared}

    def take(self, name: str, value: Any) -> Any:
        """Set a value from a widget or a drag, clamped and cast as its parameter requires, and return it."""
        parameter = all_parameters()[name]
        if parameter.limits is not None:
            value = min(max(value, parameter.limits[0]), parameter.limits[1])
        self.values[name] = round(value) if parameter.type is int else parameter.type(value)
        return self.values[name]

    def to_json(self) -> str:
        remembered = asdict(self)
        del remembered["like"], remembered["from_result"]
        return json.dumps({"version": FORMAT_VERSION, **remembered})

    @classmethod
    def from_json(cls, text: str | None) -> "Settings":
        """Parse settings. Damaged or unknown fields get their defaults, so that the dialog always opens."""
        settings = cls()
        try:
            stored = json.loads(text or "")
        except (ValueError, RecursionError):
            return settings
        if not isinstance(stored, dict) or stored.get("version") != FORMAT_VERSION:
            return settings
        choices: dict[str, Any] = {
            "method": METHODS,
            "compare": wording.COMPARE_CHOICES,
            "scope": wording.SCOPE_CHOICES,
        }
        for name, allowed in choices.items():
            if stored.get(name) in list(dict(allowed)):
                setattr(settings, name, stored[name])
        for name in ("new_layer", "lost_contrast", "live"):
            setattr(settings, name, stored.get(name) is True)
        if isinstance(stored.get("last_map"), str):
            settings.last_map = stored["last_map"]
        for name, parameter in all_parameters().items():
            with contextlib.suppress(KeyError, TypeError, ValueError, OverflowError):
                settings.values[name] = parameter.check(stored["values"][name])
        return settings
