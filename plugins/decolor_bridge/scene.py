"""What the dialog and the engine exchange about a preview: the scene to draw, and the swatches found."""

from dataclasses import dataclass
from typing import Any

from decolor_core.color import lightness_to_gray
from decolor_core.host import Colour, pins


@dataclass(frozen=True)
class Scene:
    """What one preview shows."""

    area: tuple[int, int, int, int]  # left, top, width and height in the picture
    size: tuple[int, int]  # on the screen
    compare: str = "off"
    split: int = 0  # the first column of the result; the comparison lies left of it
    lost_contrast: bool = False
    draft: bool = True  # lets a quick approximation stand in for slow work
    scale: float = 1.0  # the screen's device pixel ratio
    live: dict[str, Any] | None = (
        None  # options of `engine.live_curves`, to show its gray in place of the map's
    )


@dataclass(frozen=True)
class Swatch:
    """A colour of a graphic, or a pinned one, and the L* of the gray that it gets."""

    colour: str  # as #rrggbb
    lightness: float
    pinned: bool = False

    @property
    def gray(self) -> str:
        return to_hex((round(255 * lightness_to_gray(self.lightness)),) * 3)

    @property
    def rgb(self) -> Colour:
        return to_rgb(self.colour)

    @property
    def can_pin(self) -> bool:
        return pins.can_pin(self.rgb)


def to_hex(colour: Colour) -> str:
    return f"#{bytes(colour).hex()}"


def to_rgb(colour: str) -> Colour:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return red, green, blue
