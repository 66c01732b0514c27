"""Adjusting `auto` by hand: pins on the palette swatches, and dragging a colour in the preview."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

from decolor_bridge import wording
from decolor_bridge.pixels import Frame
from decolor_bridge.scene import Swatch, to_hex
from decolor_core import METHODS, Method
from decolor_core.host import Colour, hue_shares, pins

METHOD = METHODS["auto"]
PINS = "pins"
UNFOLD = "unfold"
SAME_COLOUR = 24  # RGB distance in 8-bit levels; JPEG and antialiasing stray this far from a flat colour
LEAST_SHARE = 0.03  # a hue slider with less weight than this on a colour cannot move it visibly


def can_steer(method: Method) -> bool:
    return any(parameter.name == PINS for parameter in method.parameters)


def with_pin(text: str, colour: Colour, lightness: float | None) -> str:
    """The `pins` text with this colour at the nearest L* that the other pins allow. None unpins it."""
    pinned = pins.parse(text)
    if lightness is None:
        return pins.to_text({other: value for other, value in pinned.items() if other != colour})
    for nearest in sorted(range(101), key=lambda whole: abs(whole - lightness)):
        with contextlib.suppress(ValueError):
            return pins.to_text(pins.parse(pins.to_text(pinned | {colour: nearest})))
    return text


def pins_among(text: str, palette: Sequence[Swatch]) -> str:
    """The `pins` text without the colours that are not in the palette."""
    colours = {swatch.rgb for swatch in palette}
    return pins.to_text({colour: value for colour, value in pins.parse(text).items() if colour in colours})


def editable_swatches(palette: Sequence[Swatch], text: str) -> list[Swatch]:
    """The swatches to show: the palette without grays, which cannot be pinned, plus every existing pin."""
    pinned = [Swatch(to_hex(colour), lightness, True) for colour, lightness in pins.parse(text).items()]
    return list({swatch.colour: swatch for swatch in (*palette, *pinned) if swatch.can_pin}.values())


def colours_near(frame: Frame, x: int, y: int) -> list[Colour]:
    """The pixel at (x, y), then those around it."""
    columns, rows = (
        [near for near in (at, at - 1, at + 1) if 0 <= near < side]
        for at, side in ((x, frame.width), (y, frame.height))
    )
    starts = [3 * (row * frame.width + column) for row in rows for column in columns]
    return [(frame.rgb[start], frame.rgb[start + 1], frame.rgb[start + 2]) for start in starts]


class Drag:
    """Lightens or darkens the colour under the pointer: by its pin if it is a swatch, else by its hue."""

    def __init__(self, near: Sequence[Colour], palette: Sequence[Swatch], values: Mapping[str, Any]) -> None:
        self._start = dict(values)
        distances = {s: min(math.dist(s.rgb, colour) for colour in near) for s in palette}
        nearest = min(distances, key=distances.__getitem__, default=None)
        self.swatch = nearest if nearest and distances[nearest] <= SAME_COLOUR else None
        red, green, blue = (round(sum(channel) / len(near)) for channel in zip(*near, strict=True))
        self._shares = {
            name: share for name, share in hue_shares((red, green, blue)).items() if share >= LEAST_SHARE
        }

    def values(self, amount: float) -> dict[str, Any]:
        """The parameters that change after a drag of `amount` L*. For a gray there are none."""
        if self.swatch:
            return {PINS: with_pin(self._start[PINS], self.swatch.rgb, self.swatch.lightness + amount)}
        # Normalise so that the dominant slider follows the pointer. Otherwise a drag on a faint colour would
        # send it to its limit at once.
        largest = max(self._shares.values(), default=1.0)
        return {
            name: self._start[name] + round(amount * share / largest) for name, share in self._shares.items()
        }

    def report(self, values: Mapping[str, Any]) -> str:
        """The changed parameters in words, for the hint line."""
        if self.swatch:
            lightness = pins.parse(values[PINS]).get(self.swatch.rgb)
            return wording.NO_PIN if lightness is None else wording.pinned(self.swatch.colour, lightness)
        moved = [f"{p.label} {values[p.name]:+.0f}" for p in METHOD.parameters if p.name in values]
        return ", ".join(moved) or wording.GRAYS_STAY
