"""A picture in memory, whatever file it came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from decolor_core.host import white_level

from .metadata.tags import Metadata

Pixels = NDArray[Any]
Chromaticities = tuple[float, ...]  # x and y of white, red, green and blue

Admit = Callable[[int, int], None]
"""Called with the header's pixel and frame counts before decoding. It raises if they are too many."""

STRIP_PIXELS = 1 << 16
SRGB: Chromaticities = (0.3127, 0.3290, 0.64, 0.33, 0.30, 0.60, 0.15, 0.06)


@dataclass(frozen=True)
class Space:
    """What a file says its numbers mean. Lab comes as L*/100, (a* + 128)/255 and (b* + 128)/255."""

    model: Literal["rgb", "cmyk", "lab"] = "rgb"  # "rgb" covers gray
    profile: bytes = b""
    gamma: float | None = None  # None is the sRGB curve
    chromaticities: Chromaticities = SRGB


@dataclass
class Frame:
    pixels: Pixels  # (H, W, C): the colour channels, then straight alpha if there is any
    metadata: Metadata = field(default_factory=Metadata)
    space: Space | None = None  # None is sRGB, or gray with the sRGB curve
    orientation: int | None = None  # EXIF orientation yet to apply; if set, it overrides the EXIF tag
    duration: float = 0.0  # milliseconds
    bits: int = 16  # the file's bit depth, for samples held as uint16
    no_data: float | None = None  # the no-data value, in addition to NaN
    holes: bool = False  # the alpha was added to mark no-data pixels
    decode: Callable[[Pixels], Pixels] | None = None  # from `space` to sRGB; None once it is applied

    @property
    def colours(self) -> int:
        """How many channels come before alpha."""
        return 4 if self.space and self.space.model == "cmyk" else 1 if self.pixels.shape[2] < 3 else 3

    @property
    def has_alpha(self) -> bool:
        return self.pixels.shape[2] > self.colours


class JpegCoding(NamedTuple):
    steps: list[int]  # the quantisation table of the luma
    progressive: bool


@dataclass
class Picture:
    frames: list[Frame]
    animated: bool = False  # otherwise several frames are pages
    plays: int = 0  # 0 is for ever
    lossy: bool = False
    jpeg_coding: JpegCoding | None = None  # the input's, reused for the output
    origin: tuple[str, int] = ("", 0)  # the input's format, and its size in bytes
    levels: int = 0  # if set, the gray is 8-bit and has only this many evenly spaced values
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
