"""What a result layer remembers, so that it can be made again. The editor stores the text in its document."""

import base64
import json
import zlib
from dataclasses import dataclass, field
from typing import Any

from decolor_bridge.areas import Selection
from decolor_bridge.errors import BridgeError
from decolor_bridge.stored.settings import Settings, checked_choice

FORMAT_VERSION = 1  # fields may be added: a reader gives a missing one its default


@dataclass(frozen=True)
class Recipe:
    """How a result was made. Layers are named by persistent ids; an empty `source` is the whole picture."""

    method: str
    parameters: dict[str, Any]
    source: str = ""
    source_name: str = ""  # for the message if it is gone
    together: tuple[str, ...] = ()  # the layers that the map was fitted on, if more than the source
    live: bool = False
    selection: Selection | None = None
    origin: tuple[int, int] = (0, 0)  # where the source lay on the canvas, to tell whether it has moved
    # Results of 0.2.0 lack these three.
    gray_map: str = field(default="", repr=False)  # as JSON; a local method has none
    checksum: str = ""  # of the result's pixels, to notice retouching
    run_id: str = ""  # the same for results that were converted together

    def restore(self, settings: Settings) -> None:
        settings.method, settings.from_result = self.method, True
        settings.values.update(self.parameters)
        settings.like, settings.live = self.gray_map, self.live

    def to_json(self) -> str:
        fields = {"version": FORMAT_VERSION, **vars(self)}
        if self.selection:
            mask = base64.b64encode(zlib.compress(self.selection.mask, 3)).decode()
            fields["selection"] = {"area": self.selection.area, "mask": mask}
        return json.dumps(fields)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Recipe":
        try:
            stored = json.loads(text)
            if stored["version"] > FORMAT_VERSION:
                raise BridgeError("This layer was made by a newer Decolor, which is needed to make it again.")
            return cls(
                *checked_choice(stored["method"], stored["parameters"]),
                str(stored["source"]),
                str(stored["source_name"]),
                tuple(map(str, stored["together"])),
                stored["live"] is True,
                None if stored["selection"] is None else _selection(stored["selection"]),
                (int(stored["origin"][0]), int(stored["origin"][1])),
                *(str(stored.get(name, "")) for name in ("gray_map", "checksum", "run_id")),
            )
        except (LookupError, TypeError, ValueError, OverflowError, RecursionError, zlib.error):
            raise BridgeError(
                "This layer's record of how Decolor made it is damaged. Convert its source again."
            ) from None


def _selection(stored: dict[str, Any]) -> Selection:
    left, top, width, height = map(int, stored["area"])
    if min(width, height) < 1:
        raise ValueError
    mask = zlib.decompressobj().decompress(base64.b64decode(stored["mask"]), width * height)
    if len(mask) != width * height:
        raise ValueError
    return Selection((left, top, width, height), mask)
