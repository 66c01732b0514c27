"""Hatch patterns and dash styles, as geometry, so that pictures, PDF and SVG draw the same thing."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from .._shared.lazy import Array, np

REPEAT = 2  # the side of every pattern's square tile, in pitches (line spacings)
THIN, BOLD = 0.14, 0.36  # line widths, in pitches

Dash = tuple[float, ...]
Segment = tuple[float, float, float, float]


class Pattern(NamedTuple):
    """Lines with round ends, and dots. Lengths are in pitches, and y runs down."""

    segments: tuple[Segment, ...] = ()
    width: float = THIN
    dots: tuple[tuple[float, float], ...] = ()
    radius: float = 0.0

    def wrapped(self) -> Pattern:
        """The pattern, plus the parts of neighbouring tiles that overlap this one."""
        shifts = list(itertools.product((-REPEAT, 0, REPEAT), repeat=2))
        reach = max(self.width / 2, self.radius)

        def shows(*ends: float) -> bool:
            return all(min(on) < REPEAT + reach and max(on) > -reach for on in (ends[::2], ends[1::2]))

        segments = [(a + x, b + y, c + x, d + y) for a, b, c, d in self.segments for x, y in shifts]
        dots = [(a + x, b + y) for a, b in self.dots for x, y in shifts]
        return self._replace(
            segments=tuple(segment for segment in segments if shows(*segment)),
            dots=tuple(dot for dot in dots if shows(*dot)),
        )


_RISING, _FALLING = ((0, 2, 2, 0), (0, 3, 2, 1)), ((0, 0, 2, 2), (0, 1, 2, 3))
_LEVEL, _UPRIGHT = ((0, 0, 2, 0), (0, 1, 2, 1)), ((0, 0, 0, 2), (1, 0, 1, 2))
_SQUARE = ((0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0))
_STAGGERED = (*_SQUARE, *((x + 0.5, y + 0.5) for x, y in _SQUARE))
_ZIGZAG = tuple((x, y + x % 1, x + 0.5, y + 0.5 - x % 1) for x in (0.0, 0.5, 1.0, 1.5) for y in (0, 1))
_BASKET = ((0.2, 0.5, 0.85, 0.5), (1.2, 1.5, 1.85, 1.5), (1.5, 0.2, 1.5, 0.85), (0.5, 1.2, 0.5, 1.85))

# From the least ink to the most.
PATTERNS = {
    "sparse": Pattern(dots=((0, 0), (1, 1)), radius=0.17),
    "dots": Pattern(dots=_SQUARE, radius=0.17),
    "basket": Pattern(_BASKET),
    "level": Pattern(_LEVEL),
    "upright": Pattern(_UPRIGHT),
    "stipple": Pattern(dots=_STAGGERED, radius=0.15),
    "rising": Pattern(_RISING),
    "falling": Pattern(_FALLING),
    "zigzag": Pattern(_ZIGZAG),
    "spots": Pattern(dots=((0, 0), (1, 1)), radius=0.38),
    "grid": Pattern(_LEVEL + _UPRIGHT),
    "bold falling": Pattern(_FALLING[:1], 1.2 * BOLD),
    "cross": Pattern(_RISING + _FALLING),
    "bold level": Pattern(_LEVEL, BOLD),
    "bold rising": Pattern(_RISING, BOLD),
}
# Dash arrays: alternating on and off lengths, in line widths.
DASHES: tuple[Dash, ...] = (
    (),
    (4, 2),
    (1, 1.5),
    (5, 1.5, 1, 1.5),
    (9, 2.5),
    (4, 1.5, 1, 1.5, 1, 1.5),
    (2, 3.5),
    (8, 1.5, 3, 1.5),
    (1, 1.2, 1, 4),
    (3, 1.2, 3, 4.5),
)


def likest_dash(dash: Dash) -> Dash:
    """The entry of `DASHES` that looks most like `dash`."""
    return min(DASHES[1:], key=lambda own: (abs(len(own) - len(dash)) // 2, abs(own[0] - dash[0])))


def ink_tile(pattern: Pattern, pitch: int) -> Array:
    """Rasterise one tile: the ink coverage of each pixel, from 0 to 1.

    `pitch` is a whole number of pixels, which avoids moiré. Lines and dots are centred on pixels and cover
    them fully, so that all look alike and survive thresholding.
    """
    pattern = pattern.wrapped()
    y, x = np.indices((REPEAT * pitch,) * 2, np.float32)
    ink = np.zeros_like(x)
    for x0, y0, x1, y1 in np.floor(np.reshape(pattern.segments, (-1, 4)) * pitch).tolist():
        across, down = x1 - x0, y1 - y0
        along = np.clip(((x - x0) * across + (y - y0) * down) / (across**2 + down**2), 0, 1)
        apart = np.hypot(x - x0 - along * across, y - y0 - along * down)
        ink = np.maximum(ink, max(pattern.width * pitch, 0.9) / 2 + 0.5 - apart)
    for x0, y0 in np.floor(np.reshape(pattern.dots, (-1, 2)) * pitch).tolist():
        ink = np.maximum(ink, pattern.radius * pitch + 0.5 - np.hypot(x - x0, y - y0))
    return np.minimum(ink, 1)


def tiled(tile: Array, rows: slice, columns: slice) -> Array:
    """The given rows and columns of an endless repetition of `tile`."""
    down, across = (np.arange(span.start, span.stop) % len(tile) for span in (rows, columns))
    return tile.take(down, axis=0).take(across, axis=1)
