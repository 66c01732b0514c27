"""8-bit sRGB colours as single numbers, 0xRRGGBB, which are cheap to count and to keep in sets."""

from __future__ import annotations

from collections.abc import Collection

from .._shared.lazy import Array, np

PackedColour = int
BLACK, WHITE = 0, 0xFFFFFF


def to_tuple(colour: PackedColour) -> tuple[int, int, int]:
    return colour >> 16, colour >> 8 & 255, colour & 255


def from_tuple(rgb: tuple[int, int, int]) -> PackedColour:
    return rgb[0] << 16 | rgb[1] << 8 | rgb[2]


def pack(rgb: Array) -> Array:
    return rgb[..., 0].astype(np.int32) << 16 | rgb[..., 1].astype(np.int32) << 8 | rgb[..., 2]


def unpack(colours: Collection[PackedColour]) -> Array:
    return (np.fromiter(colours, np.int32, len(colours))[:, None] >> (16, 8, 0)).astype(np.uint8)


def is_gray(colour: PackedColour) -> bool:
    return colour == (colour & 255) * 0x010101
