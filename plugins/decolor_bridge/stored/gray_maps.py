"""Gray maps as JSON text, without numpy. Only the engine can check a map's formula."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

from decolor_bridge.errors import BridgeError
from decolor_bridge.stored.settings import Settings, checked_choice
from decolor_core import METHODS
from decolor_core.host import is_fixed

LARGEST_FILE = 1 << 26  # bytes; more than any map, so that a video chosen by mistake is not read whole
REARRANGING = ("opposite", "unfold")  # changing these parameters of `auto` needs a new fit


def read(path: Path) -> str:
    """The JSON in a file, which may be UTF-8, -16 or -32. Raises BridgeError."""
    try:
        with path.open("rb") as file:
            return json.dumps(json.loads(file.read(LARGEST_FILE)))
    except OSError as error:
        raise BridgeError(f"Decolor cannot read {path} ({error.strerror}).") from None
    except (ValueError, RecursionError):
        raise BridgeError(
            f"“{path.name}” is not a gray map, or is damaged. Choose a .json file that Decolor saved."
        ) from None


@lru_cache(maxsize=4)
def fitted_with(gray_map: str) -> tuple[str, dict[str, Any]] | None:
    """The map's method and all its parameters, or None if this release does not know them."""
    try:
        stored = json.loads(gray_map)
        return checked_choice(stored["method"], stored["parameters"])
    except (KeyError, TypeError, ValueError, RecursionError):
        return None


def to_keep(gray_map: str, settings: Settings) -> str:
    """`gray_map` if it suits the settings, or "" if their method or parameters call for a new fit."""
    method, parameters = settings.method, settings.parameters()
    earlier = fitted_with(gray_map)
    if not (earlier and earlier[0] == method and METHODS[method].is_global):
        return ""
    if method == "auto":
        return gray_map if all(earlier[1][name] == parameters[name] for name in REARRANGING) else ""
    return gray_map if earlier[1] == parameters and not is_fixed(method, parameters) else ""
