"""The `color_boost` output: the source's colours at the gray's lightness."""

from __future__ import annotations

from typing import Any

import numpy as np

from decolor_core import GrayMap
from decolor_core.color import lab_to_linear, linear_to_lab, linear_to_lightness, linear_to_srgb
from decolor_core.host import CheckedImage, ColourTable, is_pillow, take_in, tiling, to_linear

Array = np.ndarray[Any, Any]

TABLE_PIXELS = 500_000  # from this size, a lookup table of the picture's 8-bit colours is faster


def gray_and_boost(source: Any, picture: CheckedImage, gray_map: GrayMap) -> tuple[Array, Array]:
    """The gray, and a copy of `source` with the gray's L*. Colours that leave the gamut are clipped."""
    pixels = np.asarray(source)
    if pixels.ndim == 2 or pixels.shape[2] < 3:
        return gray_map.apply(picture), pixels.copy()  # a gray source is its own gray
    gray, boost = picture.new_gray(), np.empty(pixels.shape, pixels.dtype)
    order = np.s_[..., :3] if is_pillow(source) else np.s_[..., 2::-1]
    if pixels.dtype == np.uint8 and picture.size >= TABLE_PIXELS:

        def boost_and_gray(colours: Array) -> Array:
            """Each colour's three boosted channels and its gray, packed in a uint32."""
            checked, results = take_in(colours[order]), np.empty((*colours.shape[:2], 4), np.uint8)
            _relight(checked, gray_map.apply(checked, out=results[..., 3]), results[order])
            return results.view(np.uint32)

        def store(tile: tiling.Tile, values: Array) -> None:
            found = values[..., None].view(np.uint8)
            for channel in range(3):  # far quicker than one copy whose inner loop is three bytes long
                boost[tile][..., channel] = found[..., channel]
            gray[tile] = found[..., 3]

        ColourTable.of_colours_in(pixels[..., :3], boost_and_gray, np.uint32).look_up(pixels[..., :3], store)
    else:
        _relight(picture, gray_map.apply(picture, out=gray), boost[order])
    boost[..., 3:] = pixels[..., 3:]
    return gray, boost


def _relight(picture: CheckedImage, gray: Array, out: Array) -> None:
    def relight(tile: tiling.Tile) -> None:
        pixels = picture.rgb[tile]
        _, a, b = linear_to_lab(*(to_linear(pixels[..., channel], picture.precision) for channel in range(3)))
        lightness = linear_to_lightness(to_linear(gray[tile], picture.precision))
        for channel, linear in enumerate(lab_to_linear(lightness, a, b)):
            picture.store(linear_to_srgb(linear), out[..., channel], tile)

    tiling.run(relight, tiling.tiles(picture.shape))
