"""Named settings: a few of ours, and the user's in a file."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from decolor_bridge.errors import BridgeError
from decolor_bridge.stored.settings import checked_choice
from decolor_core.host import SWATCHES

FILE_NAME = "decolor-presets.json"
FORMAT_VERSION = 1


class Preset(NamedTuple):
    method: str
    parameters: dict[str, Any]  # all of the method's


def _automatic(strength: float, *hues: float) -> Preset:
    return Preset(*checked_choice("auto", {"strength": strength, **dict(zip(SWATCHES, hues, strict=False))}))


# A filter on the lens lightens its own colour and darkens the opposite one, whatever the picture holds.
# So the filters start from plain luminance.
OURS = {
    "Default": _automatic(1),
    "Yellow filter": _automatic(0, 8, 10, 3, -10, -18, -4),
    "Orange filter": _automatic(0, 20, 12, -8, -20, -26, 5),
    "Red filter": _automatic(0, 32, 8, -24, -34, -34, 16),
    "Green filter": _automatic(0, -20, 4, 16, 4, -16, -20),
    "Portrait": _automatic(0.5, 10, 8, -6, -6, -8, 4),
}


class Presets:
    """A file that cannot be read is never written over. Without a `path`, nothing outlasts the object."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._entries: dict[str, Any] = {}
        self.saved: dict[str, Preset] = {}
        self.problem = ""  # why some or all of the file's presets are missing from the list
        try:
            self._keep(self._read())
        except BridgeError as error:
            self.problem = str(error)

    @property
    def all(self) -> dict[str, Preset]:
        return OURS | self.saved

    def save(self, name: str, preset: Preset) -> str:
        """Replaces a saved preset of that name. Returns the name as stored."""
        name = " ".join(name.split())
        if not name:
            raise BridgeError("A preset needs a name.")
        if name in OURS:
            raise BridgeError(f"“{name}” comes with Decolor. Choose another name.")
        self._write(self._read() | {name: preset._asdict()})
        return name

    def delete(self, name: str) -> None:
        if name in OURS:
            raise BridgeError(f"“{name}” comes with Decolor, and cannot be deleted.")
        self._write({other: entry for other, entry in self._read().items() if other != name})

    def _keep(self, entries: dict[str, Any]) -> None:
        self._entries, self.saved, self.problem = entries, {}, ""
        for name, entry in sorted(entries.items(), key=lambda named: named[0].casefold()):
            try:
                self.saved[name] = Preset(*checked_choice(entry["method"], entry["parameters"]))
            except (
                KeyError,
                TypeError,
                ValueError,
            ) as error:  # it stays in the file, perhaps for a later release
                cause = f"it has no {error}" if isinstance(error, KeyError) else error
                self.problem = f"The preset “{name}” in {self._path} cannot be used: {cause}"

    def _read(self) -> dict[str, Any]:
        """Read anew before each change, since another window may have saved one."""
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
            path = self._path.resolve()  # a link, as to a shared folder, stays one
            draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
            text = json.dumps({"version": FORMAT_VERSION, "presets": entries}, indent=2)
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_text(text + "\n", encoding="utf-8")
                draft.replace(path)
            except OSError as error:
                with contextlib.suppress(OSError):
                    draft.unlink()
                raise BridgeError(f"Decolor cannot write {self._path} ({error.strerror}).") from None
        self._keep(entries)
