"""The text of `auto`'s `pins`, such as "#2ca02c=30,#d62728=70". Needs no numpy, so dialogs can check it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping

from ..color import gray_to_lightness, luminance_gray

Colour = tuple[int, int, int]

EXAMPLE = "#2ca02c=30"
MOST_PINS = 64
NEUTRAL = 10  # a chroma (max - min channel) under this counts as gray
STEEPEST = 2.4  # the most L* per 8-bit level of colour; a steeper map turns noise into speckle
TOLERANCE = 1.5  # L* by which two pins may exceed that slope

_PIN = re.compile(r"#?([0-9a-f]{6}|[0-9a-f]{3})\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+))", re.ASCII | re.IGNORECASE)


def parse(text: str) -> dict[Colour, float]:
    """The L* of each pinned colour. Raises ValueError, naming the pin, for any that cannot hold.

    >>> parse("#2ca02c=30, #f00=72.5")
    {(44, 160, 44): 30.0, (255, 0, 0): 72.5}
    """
    pins = [_parse_one(entry.strip()) for entry in re.split(r"[,;\n]", text) if entry.strip()]
    if len(pins) > MOST_PINS:
        raise ValueError(f"pins takes at most {MOST_PINS} colours; got {len(pins)}")
    for (one, first), (other, second) in itertools.combinations(pins, 2):
        apart = max(abs(a - b) for a, b in zip(one, other, strict=True))
        if abs(first - second) > TOLERANCE + STEEPEST * apart:
            raise conflict({one: first}, {other: second})
    return dict(pins)


def to_text(pins: Mapping[Colour, float]) -> str:
    return ",".join(f"#{bytes(colour).hex()}={round(lightness, 2):g}" for colour, lightness in pins.items())


def can_pin(colour: Colour) -> bool:
    return max(colour) - min(colour) >= NEUTRAL


def reach(colour: Colour) -> tuple[int, int]:
    """The lowest and highest L* for a pin on `colour`, given that grays are fixed and slopes limited."""
    own = gray_to_lightness(luminance_gray(*(level / 255 for level in colour)))
    room = STEEPEST * (max(colour) - min(colour)) / 2  # the nearest gray is half the chroma away
    return max(round(own - room), 0), min(round(own + room), 100)


def conflict(one: Mapping[Colour, float], other: Mapping[Colour, float] | None = None) -> ValueError:
    if other is None:
        return ValueError(
            f"pin {to_text(one)} cannot hold: its gray is too far from the colour's own lightness"
        )
    return ValueError(
        f"pins {to_text(one)} and {to_text(other)} cannot both hold: "
        "their colours are too alike for grays so far apart"
    )


def _parse_one(entry: str) -> tuple[Colour, float]:
    if not (match := _PIN.fullmatch(entry)):
        raise ValueError(
            f"pins must each be a colour and its L* from 0 to 100, as in {EXAMPLE}; got {entry!r:.60}"
        )
    digits, lightness = match[1], float(match[2])
    red, green, blue = bytes.fromhex(digits if len(digits) == 6 else "".join(2 * digit for digit in digits))
    if not 0 <= lightness <= 100:
        raise ValueError(f"pin {entry!r:.60} needs an L* from 0 (black) to 100 (white)")
    if not can_pin((red, green, blue)):
        raise ValueError(f"pin {entry!r:.60} is on a gray, and grays stay as they are")
    lowest, highest = reach((red, green, blue))
    if not lowest <= lightness <= highest:
        raise ValueError(
            f"pin {entry!r:.60} is so near gray that its L* can only be from {lowest} to {highest}"
        )
    return (red, green, blue), lightness
