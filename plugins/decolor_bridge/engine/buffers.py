"""An editor's buffer as arrays for the core, and the core's gray as a buffer for the editor."""

import sys
import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decolor_bridge.pixels import Pixels
from decolor_bridge.progress import Progress
from decolor_core.color import TOE_SLOPE, desaturate_into_gamut, linear_to_srgb, srgb_to_linear
from decolor_core.host import RangeWarning, white_level

Array = NDArray[Any]

DTYPES = {"u8": np.uint8, "u16": np.uint16, "f16": np.float16, "f32": np.float32, "f64": np.float64}
TILE_ROWS = 64  # both editors store tiles of this height
STRIP_BYTES = 4 << 20

warnings.filterwarnings("ignore", category=RangeWarning)  # in an editor, floats above 1 are HDR highlights


class DecodedPixels:
    """`Pixels` as numpy arrays, where possible views of the buffer.

    `colour` is (H, W, 3) sRGB, and `alpha` is (H, W) or None.
    """

    def __init__(self, pixels: Pixels, progress: Progress) -> None:
        self._pixels = pixels
        self.shape = (pixels.height, pixels.width)
        self._raw = np.frombuffer(pixels.data, DTYPES[pixels.sample]).reshape(*self.shape, -1)
        self.mask = None if pixels.mask is None else np.frombuffer(pixels.mask, np.uint8).reshape(self.shape)
        self.stored_mask = self.mask
        if self.mask is not None and self.mask.min() == 255:  # a full selection can use the fast paths
            self.mask = None
        self._srgb = self._raw if pixels.native is None else self._decode(pixels.native, progress)
        if pixels.native is None and self._raw.dtype.kind == "f" and self._raw.min() < 0:
            self._srgb = self._raw.copy()
            for rows in self.strips():
                _bring_into_gamut(self._srgb[rows], pixels.straight_toe)
        self.blends_in_light = pixels.blend_light or (pixels.native or {}).get("curve") == "linear"
        self._reversed = pixels.native is None and pixels.channels == "BGRA"
        self.colour = self._srgb[..., 2::-1] if self._reversed else self._srgb[..., :3]
        self.alpha = self._srgb[..., 3] if self._srgb.shape[2] == 4 else None

    def strips(self) -> Iterator[slice]:
        step = TILE_ROWS * max(1, STRIP_BYTES // (TILE_ROWS * self._raw[0].nbytes))
        for top in range(0, self.shape[0], step):
            yield slice(top, min(top + step, self.shape[0]))

    @cached_property
    def fitted_on(self) -> list[Array]:
        """The images that a map is fitted on."""
        others = self._pixels.other_frames
        return [self.weighted, *(DecodedPixels(others, lambda fraction: None).fitted_on if others else [])]

    @cached_property
    def weighted(self) -> Array:
        """The image that methods work from: RGB, or RGBA with the selection multiplied into alpha."""
        if self.mask is None and not self._reversed:
            return self._srgb
        if self.mask is None and self._is_opaque():
            return self.colour
        image = np.empty((*self.shape, 4), self.colour.dtype)
        for rows in self.strips():
            for channel in range(3):  # several times faster than one copy with an inner loop of 3
                image[rows, :, channel] = self.colour[rows, :, channel]
            alpha = white_level(image.dtype) if self.alpha is None else self.alpha[rows]
            if self.mask is not None:
                alpha = _rounded(alpha * (self.mask[rows] / np.float32(255)), image)
            image[rows, :, 3] = alpha
        return image

    def encode(self, gray: Array, rows: slice) -> bytes:
        """These rows in the editor's layout, with `gray` for their colour."""
        raw = self._raw[rows]
        if self._pixels.native is None:
            result = _fill(raw, gray)
        else:
            from decolor_bridge.engine import colour_spaces

            result = colour_spaces.encode(gray, raw, self._pixels.native)
        if self._pixels.blend and self.mask is not None:
            result = _blend(raw, result, self.mask[rows], self._pixels.blend_light)
        return result.tobytes()

    def _decode(self, space: dict[str, Any], progress: Progress) -> Array:
        from decolor_bridge.engine import colour_spaces

        linear = self._pixels.linear
        source = self._raw if linear is None else np.frombuffer(linear, np.float32).reshape(*self.shape, 4)
        image = np.empty((*self.shape, 4), colour_spaces.decode(source[:1], space).dtype)
        for rows in self.strips():
            progress(rows.start / self.shape[0])
            image[rows] = colour_spaces.decode(source[rows], space)
            if space.get("black_ink"):
                colour_spaces.neutralise_black_ink(image[rows], self._raw[rows])
        return image

    def _is_opaque(self) -> bool:
        words = _words(self._raw)
        if words is not None:  # alpha is the most significant part of a word
            return bool(int(words.min()) >> 24 * self._raw.itemsize == white_level(self._raw.dtype))
        return bool(self._raw[..., 3].min() >= white_level(self._raw.dtype))


def _bring_into_gamut(samples: Array, straight_toe: bool) -> None:
    """In place, for float sRGB in which negative values stand for colours beyond its gamut."""
    outside = (samples[..., :3] < 0).any(axis=2)
    encoded = samples[outside][:, :3].T.astype(np.promote_types(samples.dtype, np.float32), order="C")
    with np.errstate(invalid="ignore", over="ignore"):  # the core reports NaN and infinity
        linear = srgb_to_linear(encoded)
        if straight_toe:
            linear = np.where(encoded < 0, encoded / TOE_SLOPE, linear)
        samples[outside, :3] = linear_to_srgb(desaturate_into_gamut(linear)).T


def _words(raw: Array) -> Array | None:
    """View four integer channels as one word per pixel, which numpy processes several times faster."""
    if raw.shape[2] == 4 and raw.dtype.kind == "u" and sys.byteorder == "little":
        return raw.view(f"u{4 * raw.itemsize}")[..., 0]
    return None


def _fill(raw: Array, gray: Array) -> Array:
    words = _words(raw)
    if words is None:
        result = raw.copy() if raw.shape[2] == 4 else np.empty_like(raw)
        for channel in range(3):
            result[..., channel] = gray
        return result
    word, bits = words.dtype.type, 8 * raw.itemsize
    result = gray.astype(word, order="C")
    result *= word(1 | 1 << bits | 1 << 2 * bits)
    result |= words & word((1 << bits) - 1 << 3 * bits)
    return result.view(raw.dtype).reshape(raw.shape)


def _blend(before: Array, after: Array, mask: Array, in_light: bool) -> Array:
    """Blend by the selection `mask`. Unselected and fully selected pixels are copied bit for bit."""
    result = np.where(mask[..., None] == 0, before, after)
    feathered = (mask > 0) & (mask < 255)
    start, end = before[feathered].astype(np.float64), after[feathered].astype(np.float64)
    weight = mask[feathered, None] / 255
    mixed = start + (end - start) * weight
    if in_light:
        white = white_level(before.dtype)
        start, end = (srgb_to_linear(samples[:, :3] / white) for samples in (start, end))
        mixed[:, :3] = linear_to_srgb(start + (end - start) * weight) * white
    result[feathered] = _rounded(mixed, result)
    return result


def _rounded(values: Array, like: Array) -> Array:
    return np.rint(values) if like.dtype.kind == "u" else values
