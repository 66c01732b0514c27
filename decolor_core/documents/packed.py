"""8-bit sRGB colours as single numbers, 0xRRGGBB, which are cheap to count and to keep in sets."""

from __future__ import annotations

from collections.abc import Collection

from .._shared.lazy import Array, np

PackedColour = int


def pack(rgb: Array) -> Array:
    return rgb[..., 0].astype(np.int32) << 16 | rgb[..., 1].astype(np.int32) << 8 | rgb[..., 2]


def unpack(colours: Collection[PackedColour]) -> Array:
    return (np.fromiter(colours, np.int32, len(colours))[:, None] >> (16, 8, 0)).astype(np.uint8)


def is_gray(colour: PackedColour) -> bool:
    return colour == (colour & 255) * 0x010101
