"""Named settings: a few built in, and the user's in a file."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from decolor_bridge.errors import BridgeError
from decolor_bridge.stored.files import write_atomically
from decolor_bridge.stored.settings import checked_choice
from decolor_core.host import SWATCHES

FILE_NAME = "decolor-presets.json"
FORMAT_VERSION = 2  # adds `gray_map`. A file with none is written as version 1, which 0.2.0 reads too.


class Preset(NamedTuple):
    method: str
    parameters: dict[str, Any]  # all of the method's
    gray_map: str = ""  # as JSON, if the preset includes its grays


def _automatic(strength: float, *hues: float) -> Preset:
    return Preset(*checked_choice("auto", {"strength": strength, **dict(zip(SWATCHES, hues, strict=False))}))


# The filter presets have strength 0, which is plain luminance: a lens filter lightens its own colour and
# darkens the complementary one, whatever the picture holds.
BUILT_IN = {
    "Default": _automatic(1),
    "Yellow filter": _automatic(0, 8, 10, 3, -10, -18, -4),
    "Orange filter": _automatic(0, 20, 12, -8, -20, -26, 5),
    "Red filter": _automatic(0, 32, 8, -24, -34, -34, 16),
    "Green filter": _automatic(0, -20, 4, 16, 4, -16, -20),
    "Portrait": _automatic(0.5, 10, 8, -6, -6, -8, 4),
}


class Presets:
    """The built-in and saved presets.

    A file that cannot be read is never overwritten. Without a `path`, presets are kept in memory only.
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._entries: dict[str, Any] = {}
        self.saved: dict[str, Preset] = {}
        self.problem = ""  # why some or all of the file's presets are missing from the list
        try:
            self._adopt(self._read())
        except BridgeError as error:
            self.problem = str(error)

    @property
    def all(self) -> dict[str, Preset]:
        return BUILT_IN | self.saved

    def save(self, name: str, preset: Preset) -> str:
        """Replaces a saved preset of that name. Returns the name as stored."""
        name = " ".join(name.split())
        if not name:
            raise BridgeError("A preset needs a name.")
        if name in BUILT_IN:
            raise BridgeError(f"“{name}” comes with Decolor. Choose another name.")
        entry = {field: value for field, value in preset._asdict().items() if value != ""}
        self._write(self._read() | {name: entry})
        return name

    def delete(self, name: str) -> None:
        if name in BUILT_IN:
            raise BridgeError(f"“{name}” comes with Decolor, and cannot be deleted.")
        self._write({other: entry for other, entry in self._read().items() if other != name})

    def _adopt(self, entries: dict[str, Any]) -> None:
        self._entries, self.saved, self.problem = entries, {}, ""
        for name, entry in sorted(entries.items(), key=lambda named: named[0].casefold()):
            try:
                choice = checked_choice(entry["method"], entry["parameters"])
                self.saved[name] = Preset(*choice, str(entry.get("gray_map") or ""))
            except (KeyError, TypeError, ValueError) as error:
                # The entry stays in the file, since a later release may have written it.
                cause = f"it has no {error}" if isinstance(error, KeyError) else error
                self.problem = f"The preset “{name}” in {self._path} cannot be used: {cause}"

    def _read(self) -> dict[str, Any]:
        """The file's entries. Called before each change, since another window may have saved a preset."""
        if self._path is None:
            return self._entries
        try:
            content = self._path.read_bytes()
            stored: Any = (
                json.loads(content) if content.strip() else {"version": FORMAT_VERSION, "presets": {}}
            )
            if stored["version"] > FORMAT_VERSION:
                raise BridgeError(f"The presets in {self._path} need a newer Decolor.")
            return {**stored["presets"]}
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise BridgeError(f"Decolor cannot read {self._path} ({error.strerror}).") from None
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise BridgeError(
                f"The presets in {self._path} are damaged{place}. Repair or remove that file."
            ) from None

    def _write(self, entries: dict[str, Any]) -> None:
        if self._path is not None:
            has_grays = any(isinstance(entry, dict) and "gray_map" in entry for entry in entries.values())
            text = json.dumps({"version": FORMAT_VERSION if has_grays else 1, "presets": entries}, indent=2)
            write_atomically(self._path, f"{text}\n".encode())
        self._adopt(entries)
