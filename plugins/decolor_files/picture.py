"""A picture in memory, whatever file it came from."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from decolor_core.intake import white_level

if TYPE_CHECKING:
    from .colour import Space
    from .exif import Exif

Pixels = NDArray[Any]

Admit = Callable[[int, int], None]
"""Readers call it once with the header's pixel and frame counts, before they decode anything."""

STRIP_PIXELS = 1 << 16


class Resolution(NamedTuple):
    x: float
    y: float
    per_inch: bool = True  # otherwise x and y give only the pixels' shape

    @classmethod
    def stated(cls, x: float, y: float, units_per_inch: float | None) -> Resolution | None:
        """None where a file's numbers say nothing: zero, or square pixels of no size."""
        if x <= 0 or y <= 0 or (units_per_inch is None and x == y):
            return None
        return cls(x * (units_per_inch or 1), y * (units_per_inch or 1), units_per_inch is not None)

    def per_metre(self) -> tuple[int, int]:
        return round(self.x / 0.0254), round(self.y / 0.0254)


@dataclass
class Metadata:
    resolution: Resolution | None = None
    exif: Exif | None = None
    xmp: bytes = b""
    comment: bytes = b""
    photoshop: dict[int, bytes] = field(default_factory=dict)  # resource blocks by number, IPTC among them
    png_chunks: list[tuple[bytes, bytes]] = field(default_factory=list)
    profile: bytes = b""  # for the output; the input's is in Frame.space


@dataclass
class Frame:
    pixels: Pixels  # (H, W, C): the colour channels, then straight alpha if there is any
    metadata: Metadata = field(default_factory=Metadata)
    space: Space | None = None  # None is sRGB, or gray with the sRGB curve
    orientation: int | None = None  # the container's, which overrules EXIF
    duration: float = 0.0  # milliseconds
    bits: int = 16  # of samples held as uint16, how many the file had

    @property
    def has_alpha(self) -> bool:
        return self.pixels.shape[2] in (2, 4)


@dataclass
class Picture:
    frames: list[Frame]
    animated: bool = False  # otherwise several frames are pages
    plays: int = 0  # 0 is for ever
    lossy: bool = False
    notes: list[str] = field(default_factory=list)  # what was lost on the way, for the user


def with_channels(pixels: Pixels) -> Pixels:
    return pixels[..., None] if pixels.ndim == 2 else pixels


def strips(pixels: Pixels, size: int = STRIP_PIXELS) -> Iterator[slice]:
    """Row ranges small enough that arithmetic on them stays in the cache."""
    rows = max(1, size // pixels.shape[1])
    return (slice(top, top + rows) for top in range(0, len(pixels), rows))


def to_depth(pixels: Pixels, dtype: DTypeLike, white_at: float | None = None) -> Pixels:
    """Rescale so that white stays white. `white_at` is for samples that do not fill their type."""
    dtype = np.dtype(dtype)
    white_at = white_at or white_level(pixels.dtype)
    if dtype == pixels.dtype and white_at == white_level(dtype):
        return pixels
    result = np.empty(pixels.shape, dtype)
    for rows in strips(pixels):
        scaled = pixels[rows] * np.float64(white_level(dtype) / white_at)
        result[rows] = np.rint(scaled.clip(0, white_level(dtype))) if dtype.kind == "u" else scaled
    return result


def unpremultiply(pixels: Pixels) -> Pixels:
    result = pixels.copy()
    for rows in strips(pixels):
        colour, alpha = pixels[rows, :, :-1], pixels[rows, :, -1:]
        straight = np.divide(colour, alpha, out=np.zeros(colour.shape), where=alpha > 0)
        result[rows, :, :-1] = to_depth(straight, pixels.dtype)
    return result
