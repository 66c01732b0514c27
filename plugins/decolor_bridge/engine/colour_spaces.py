"""Between the core's sRGB and the colour spaces in which Krita stores layers.

A space is a dict. `reversed` says that blue comes first; `curve` is "srgb", "linear", or a table of linear
light at evenly spaced values; `matrix` leads from its primaries to sRGB's, or is None. Where only Krita can
convert, those three describe its converted copy, and `ramp` holds a row of grays in hexadecimal: their
`samples` in the layer's space, and the `linear` RGBA that each shows as. `black_ink` is full coverage of K
in a CMYK space, whose ramp holds K alone. Alpha is always last.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from decolor_core.color import (
    LUMINANCE_WEIGHTS,
    desaturate_into_gamut,
    linear_to_srgb,
    planes,
    srgb_to_linear,
    weigh,
)

Array = NDArray[Any]
NativeSpace = dict[str, Any]

WHITE_16 = 65535
CHUNK_PIXELS = 1 << 15  # float temporaries of this size stay in the cache
INK_TOLERANCE = 0.005  # of full coverage; exceeds the error in K of a round trip through sRGB


def decode(raw: Array, space: NativeSpace) -> Array:
    """(h, W, 4) sRGB RGBA: uint16 if that holds every colour of the space, else float32."""
    order = (2, 1, 0) if space["reversed"] else (0, 1, 2)
    table = None
    if raw.dtype.kind == "u":
        white = np.iinfo(raw.dtype).max
        table = _to_linear(np.linspace(0, 1, white + 1, dtype=np.float32), space["curve"])
        if space["matrix"] is None and table.max() <= 1:
            encoded = _quantise(linear_to_srgb(table), np.dtype(np.uint16))
            result = np.empty(raw.shape, np.uint16)
            for channel, stored in enumerate(order):
                result[..., channel] = encoded.take(raw[..., stored])
            result[..., 3] = raw[..., 3] * np.uint16(WHITE_16 // white)
            return result
    pixels = raw.reshape(-1, 4)
    floats = np.empty(pixels.shape, np.float32)
    for start in range(0, len(pixels), CHUNK_PIXELS):
        chunk = slice(start, start + CHUNK_PIXELS)
        stored_planes = [pixels[chunk, stored] for stored in order]
        with np.errstate(invalid="ignore", over="ignore"):  # the core reports NaN and infinity
            linear = [
                _to_linear(plane.astype(np.float32), space["curve"]) if table is None else table.take(plane)
                for plane in stored_planes
            ]
            if space["matrix"] is not None:
                linear = [weigh(row, *linear) for row in space["matrix"]]
            for channel, plane in enumerate(desaturate_into_gamut(np.array(linear))):
                floats[chunk, channel] = linear_to_srgb(plane)
        floats[chunk, 3] = pixels[chunk, 3] if table is None else pixels[chunk, 3] / np.float32(white)
    return floats.reshape(raw.shape)


def encode(gray: Array, raw: Array, space: NativeSpace) -> Array:
    """`raw` with its colour replaced by the sRGB `gray`."""
    result = raw.copy()
    if raw.dtype.kind == "u":
        # A lookup table of all 65536 grays is quicker to compute than one strip.
        tables = _samples(np.linspace(0, 1, WHITE_16 + 1, dtype=np.float32), raw, space)
        index = gray if gray.dtype == np.uint16 else _quantise(gray, np.dtype(np.uint16))
        samples = [table.take(index) for table in tables]
    else:
        samples = _samples(gray, raw, space)
    for channel in range(raw.shape[2] - 1):
        result[..., channel] = samples[channel % len(samples)]
    if "black_ink" in space:  # text at 100% must not come back as a screen of 99.9%
        is_same = (
            np.abs(result[..., 3] - raw[..., 3].astype(np.float32)) <= INK_TOLERANCE * space["black_ink"]
        )
        np.copyto(result[..., 3], raw[..., 3], where=is_same & _is_black_ink(raw))
    return result


def neutralise_black_ink(srgb: Array, cmyk: Array) -> None:
    """Make K-only pixels neutral, in place: a method would take the profile's slight tint for a colour."""
    is_black = _is_black_ink(cmyk)
    luminance = weigh(LUMINANCE_WEIGHTS, *srgb_to_linear(srgb[is_black][:, :3]).T)
    srgb[is_black, :3] = linear_to_srgb(luminance)[:, None]


def _is_black_ink(cmyk: Array) -> Array:
    return cmyk[..., :3].max(axis=2) == 0


def _samples(gray: Array, like: Array, space: NativeSpace) -> list[Array]:
    """The stored values that show as `gray`: one array a channel, or one for all."""
    if "ramp" in space:
        return _follow_ramp(gray, like, space["ramp"])
    curve = space["curve"]
    values = gray if curve == "srgb" else srgb_to_linear(gray)
    if not isinstance(curve, str):
        values = np.interp(values, np.maximum.accumulate(curve), np.linspace(0, 1, len(curve)))
    return [_quantise(values, like.dtype)]


def _follow_ramp(gray: Array, like: Array, ramp: dict[str, str]) -> list[Array]:
    samples = np.frombuffer(bytes.fromhex(ramp["samples"]), like.dtype).reshape(-1, like.shape[2])
    linear = np.frombuffer(bytes.fromhex(ramp["linear"]), np.float32).reshape(-1, 4)
    shown = np.maximum.accumulate(linear_to_srgb(weigh(LUMINANCE_WEIGHTS, *planes(linear))))
    levels, firsts = np.unique(shown, return_index=True)
    firsts[-1] = len(samples) - 1  # white must be no ink at all, though a trace of ink looks the same
    if like.dtype.kind == "u":
        return [np.rint(np.interp(gray, levels, ink)).astype(like.dtype) for ink in samples[firsts, :-1].T]
    return [np.interp(gray, levels, ink) for ink in samples[firsts, :-1].T]


def _to_linear(values: Array, curve: str | list[float]) -> Array:
    if isinstance(curve, str):
        return srgb_to_linear(values) if curve == "srgb" else values
    return np.interp(values, np.linspace(0, 1, len(curve)), curve).astype(np.float32)


def _quantise(values: Array, dtype: np.dtype[Any]) -> Array:
    """Values with white at 1, within the range of `dtype`."""
    if dtype.kind == "u":
        return np.rint(np.clip(values, 0, 1) * np.iinfo(dtype).max).astype(dtype)
    return np.clip(values, np.finfo(dtype).min, np.finfo(dtype).max)
