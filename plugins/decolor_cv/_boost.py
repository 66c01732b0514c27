"""The `color_boost` output: the source's colours at the gray's lightness."""

from __future__ import annotations

from typing import Any

import numpy as np

from decolor_core import GrayMap, tiling
from decolor_core.apply import run_on_codes
from decolor_core.color import lab_to_linear, linear_to_lab, linear_to_lightness, linear_to_srgb
from decolor_core.intake import Picture, is_pillow, take_in, to_linear
from decolor_core.lazy import Array

TABLE_PIXELS = 500_000  # from here on, a table of the picture's 8-bit colours repays itself


def gray_and_boost(source: Any, picture: Picture, gray_map: GrayMap) -> tuple[Array, Array]:
    """The gray, and a copy of `source` with the gray's L*. Colours that leave the gamut are clipped."""
    pixels = np.asarray(source)
    if pixels.ndim == 2 or pixels.shape[2] < 3:
        return gray_map.apply(picture), pixels.copy()  # a gray source is its own gray
    gray, boost = picture.new_gray(), np.empty(pixels.shape, pixels.dtype)
    order = np.s_[..., :3] if is_pillow(source) else np.s_[..., 2::-1]
    if pixels.dtype == np.uint8 and picture.size >= TABLE_PIXELS:
        table = _table(pixels, order, gray_map)

        def look_up(tile: tiling.Tile, codes: Array) -> None:
            found = table.take(codes, mode="wrap")[..., None].view(np.uint8)
            for channel in range(3):  # far quicker than one copy whose inner loop is three bytes long
                boost[tile][..., channel] = found[..., channel]
            gray[tile] = found[..., 3]

        run_on_codes(look_up, pixels[..., :3])
    else:
        _relight(picture, gray_map.apply(picture, out=gray), boost[order])
    boost[..., 3:] = pixels[..., 3:]
    return gray, boost


def _table(pixels: Array, order: Any, gray_map: GrayMap) -> Array:
    """Four bytes, the boost and the gray, for each colour that occurs. Photographs repeat their colours."""
    occurs = np.zeros(1 << 24, bool)

    def mark(_: tiling.Tile, codes: Array) -> None:
        occurs[codes] = True

    run_on_codes(mark, pixels[..., :3])
    codes = np.flatnonzero(occurs)
    colours = take_in(codes.astype("<u4").view(np.uint8).reshape(1, -1, 4)[order])
    results = np.empty((*colours.shape, 4), np.uint8)
    _relight(colours, gray_map.apply(colours, out=results[..., 3]), results[order])
    table = np.empty(1 << 24, np.uint32)
    table[codes] = results.view(np.uint32).ravel()
    return table


def _relight(picture: Picture, gray: Array, out: Array) -> None:
    def relight(tile: tiling.Tile) -> None:
        pixels = picture.rgb[tile]
        _, a, b = linear_to_lab(*(to_linear(pixels[..., channel], picture.precision) for channel in range(3)))
        lightness = linear_to_lightness(to_linear(gray[tile], picture.precision))
        for channel, linear in enumerate(lab_to_linear(lightness, a, b)):
            picture.store(linear_to_srgb(linear), out[..., channel], tile)

    tiling.run(relight, tiling.tiles(picture.shape))
