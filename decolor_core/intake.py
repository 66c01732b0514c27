"""The one gate for pixels: checks an array, and converts between its samples and floats with white at 1."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from ._shared import tiling
from ._shared.lazy import Array, np
from .color import srgb_to_linear

SHAPES = "(H, W, 3) RGB, (H, W, 4) RGBA, or (H, W), (H, W, 1), (H, W, 2) gray"
LARGEST_VALUE = 3.5e38  # all of float32; powers of anything larger overflow even float64
LARGEST_SINGLE_PRECISION_VALUE = 1e4
# Slightly over a half, so that exact ties round up whichever way float32 erred.
_ROUNDING = 0.5002
_BRIGHTEST_LIKELY = 8  # as an sRGB code, 7 stops above white
_PROBE_SIDE = 64


class RangeWarning(UserWarning):
    """A float image seems to hold 8- or 16-bit levels, and not values with white at 1."""


@dataclass(frozen=True, eq=False)
class CheckedImage:
    """Checked views of the caller's array."""

    rgb: Array  # (H, W, 3); a gray image is one plane seen three times
    alpha: Array | None
    precision: Any  # the float type to compute in
    in_range: bool  # no colour sample is outside 0..1
    likely_white: int = 1  # 255 or 65535 where floats seem to hold such levels
    decode: Callable[[Array], Array] | None = None  # if set, `rgb` holds samples in another colour space

    @property
    def shape(self) -> tuple[int, int]:
        return self.rgb.shape[0], self.rgb.shape[1]

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def samples(self, where: Any) -> Array:
        """`(..., 3)` sRGB samples at `where`."""
        stored = self.rgb[where]
        if self.decode is None:
            return stored
        decoded = np.empty((*stored.shape[:-1], 3), self.precision)
        if stored.size:
            decoded.reshape(1, -1, 3)[...] = self.decode(stored.reshape(1, -1, stored.shape[-1]))
        return decoded

    def planes(self, where: Any = ...) -> tuple[Array, Array, Array]:
        """Red, green and blue at `where`, as contiguous floats."""
        pixels = self.samples(where)
        red, green, blue = (to_unit(pixels[..., channel], self.precision) for channel in range(3))
        return red, green, blue

    def opacity(self, where: Any) -> Array:
        if self.alpha is None:
            return np.array(np.broadcast_to(np.float32(1), self.shape)[where], order="C")
        return np.clip(to_unit(self.alpha[where], self.precision), 0, 1).astype(np.float32, copy=False)

    def new_gray(self) -> Array:
        return np.empty(self.shape, self.rgb.dtype)

    def store(self, gray: Array, out: Array, where: Any) -> None:
        """Write `gray`, which is consumed, to `out[where]`: clipped, but not inside the pixel's own range."""
        if self.in_range:
            store_clipped(gray, out[where])
            return
        red, green, blue = self.planes(where)
        lowest = np.minimum(np.minimum(red, green), np.minimum(blue, 0))
        highest = np.maximum(np.maximum(red, green), np.maximum(blue, 1))
        out[where] = np.clip(gray, lowest, highest)


def white_level(dtype: Any) -> int:
    dtype = np.dtype(dtype)
    return (1 << 8 * dtype.itemsize) - 1 if dtype.kind == "u" else 1


def to_unit(samples: Array, precision: Any) -> Array:
    values = samples.astype(precision, order="C")
    if samples.dtype.kind != "f":
        values /= white_level(samples.dtype)
    return values


def to_linear(samples: Array, precision: Any) -> Array:
    if samples.dtype.kind == "f":
        return srgb_to_linear(to_unit(samples, precision))
    return _linear_levels(white_level(samples.dtype)).take(samples)


@cache
def _linear_levels(white: int) -> Array:
    return srgb_to_linear(np.arange(white + 1) / white).astype(np.float32)


def store_clipped(gray: Array, out: Array) -> None:
    np.clip(gray, 0, 1, out=gray)
    if out.dtype.kind != "f":
        gray *= white_level(out.dtype)
        gray += _ROUNDING
    np.copyto(out, gray, casting="unsafe")


def take_in(image: Any, *, bgr: bool = False) -> CheckedImage:
    """Check `image` against the input contract. A `CheckedImage` has passed already.

    `bgr` is the order of an array; a Pillow image is always RGB. A masked array's mask becomes alpha.
    """
    if isinstance(image, CheckedImage):
        return image
    array = as_array(image)
    if (array.dtype.kind, array.dtype.itemsize) not in (("u", 1), ("u", 2), ("f", 2), ("f", 4), ("f", 8)):
        raise TypeError(f"image dtype must be uint8, uint16, float16, float32 or float64; got {array.dtype}")
    if array.ndim not in (2, 3) or (array.ndim == 3 and not 1 <= array.shape[2] <= 4):
        raise ValueError(f"image shape must be {SHAPES}; got {array.shape}")
    if array.size == 0:
        raise ValueError(f"image must have at least one pixel; got the empty shape {array.shape}")
    array = np.atleast_3d(array)
    mask = np.atleast_3d(np.ma.getmaskarray(image)) if is_masked(image) else None
    if mask is not None and array.dtype.kind == "f":
        with np.errstate(invalid="ignore"):  # masks hide NaN, and marks such as -9999
            array = np.where(mask & ~((array >= 0) & (array <= 1)), 0, array).astype(array.dtype, copy=False)

    if array.shape[2] < 3:
        rgb = np.broadcast_to(array[..., :1], (*array.shape[:2], 3))
    else:
        rgb = array[..., 2::-1] if bgr and not is_pillow(image) else array[..., :3]
    alpha = array[..., -1] if array.shape[2] in (2, 4) else None
    if mask is not None:
        alpha = np.multiply(np.uint8(255) if alpha is None else alpha, ~mask.any(axis=2))

    low, high = float_range(array) if array.dtype.kind == "f" else (0.0, 1.0)
    needs_double = array.dtype.itemsize == 8 or max(-low, high) > LARGEST_SINGLE_PRECISION_VALUE
    white = _likely_white(rgb, high)
    if white != 1:
        _warn_of_range(high, white)
    return CheckedImage(rgb, alpha, np.float64 if needs_double else np.float32, low >= 0 and high <= 1, white)


def take_in_encoded(stored: Array, decode: Callable[[Array], Array], alpha: Array | None) -> CheckedImage:
    """An `(H, W, N)` image in another colour space, for `fit`, which then decodes only the pixels it reads.

    `decode` turns `(H, W, N)` samples into sRGB floats.
    """
    precision = np.promote_types(stored.dtype, np.float32).type
    return CheckedImage(stored, alpha, precision, in_range=False, decode=decode)


def as_array(image: Any) -> Array:
    if not hasattr(image, "__array__") and not hasattr(image, "__array_interface__"):
        raise TypeError(f"image must be a numpy array; got {type(image).__name__}")
    if getattr(image, "mode", "RGB") in ("P", "PA", "CMYK", "LAB", "HSV", "YCbCr"):
        raise ValueError(f"image must be RGB, RGBA or gray; got a Pillow image of mode {image.mode}")
    return np.asarray(image)


def is_pillow(image: Any) -> bool:
    return hasattr(image, "getbands")


def is_masked(image: Any) -> bool:
    return "numpy.ma" in sys.modules and isinstance(image, np.ma.MaskedArray) and np.ma.is_masked(image)


def _likely_white(rgb: Array, peak: float) -> int:
    """Levels are whole numbers or, once filtered, mostly far above 1. In HDR only the highlights are."""
    if peak <= _BRIGHTEST_LIKELY:
        return 1
    down, across = (max(side // _PROBE_SIDE, 1) for side in rgb.shape[:2])
    seen = rgb[::down, ::across]
    whole = peak.is_integer() and peak <= 65535 and not (seen % 1).any()
    if whole or 2 * np.count_nonzero(seen > 2) > np.count_nonzero(seen > 0):
        return 255 if peak < 2 * 255 else 65535  # filters overshoot
    return 1


def _warn_of_range(peak: float, white: int) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("decolor_core", "decolor_cv")):
        frame, level = frame.f_back, level + 1  # so that the warning names the caller's line
    warnings.warn(
        f"a float image has white at 1, but this one reaches {peak:g}, so it would convert wrongly; "
        f"if it holds levels from 0 to {white}, divide it by {white}",
        RangeWarning,
        stacklevel=level,
    )


def float_range(array: Array) -> tuple[float, float]:
    forward = array[..., ::-1] if array.strides[2] < 0 else array  # reductions are slow backwards
    ends: list[Any] = []

    def scan(tile: tiling.Tile) -> None:
        values = forward[tile]
        if values.dtype.itemsize == 2:
            values = values.astype(np.float32)
        with np.errstate(invalid="ignore"):
            ends.extend((values.min(), values.max()))

    tiling.run(scan, tiling.tiles(array.shape[:2], pixels=1 << 18))
    if not np.isfinite(ends).all():
        found = "NaN" if np.isnan(ends).any() else "infinity"
        raise ValueError(f"image values must be finite; got {found}")
    low, high = float(min(ends)), float(max(ends))
    if max(-low, high) > LARGEST_VALUE:
        raise ValueError(
            f"image values must lie within ±{LARGEST_VALUE:g}, with white at 1; got {low} to {high}"
        )
    return low, high
