"""Alsam and Kolås' Grey Colour Sharpening: a fitted gray axis, plus the detail that it loses."""

from __future__ import annotations

import math

from .. import sampling
from .._shared import tiling
from .._shared.lazy import Array, Progress, np
from ..color import luminance_gray, weigh
from ..declaration import Method, Parameter
from ..intake import CheckedImage

PAPER_REACH = 7  # the radius of the paper's 15×15 kernel
TILE_SHAPE = (192, 512)


def gray_axis(picture: CheckedImage) -> list[float]:
    """Eq. 2-5 as channel weights, scaled so that white is 1."""
    colours, weights = sampling.pixels(picture)
    correlation = np.einsum("ni,nj->ij", colours * weights[:, None], colours, dtype=float)  # eq. 2
    if not correlation.any():
        return [1 / 3] * 3
    axis = np.abs(np.linalg.eigh(correlation)[1][:, -1])  # eq. 3
    return (axis / axis.sum()).tolist()


def gaussian_taps(radius: float) -> list[float]:
    """Eq. 6, from the centre outward. The kernel grows where the paper's would cut the curve short."""
    taps = np.exp(-0.5 * (np.arange(max(PAPER_REACH, math.ceil(4 * radius)) + 1) / radius) ** 2)
    taps = taps[taps > 1e-12]  # smaller ones add nothing, and denormal floats are slow
    return (taps / (2 * taps.sum() - taps[0])).tolist()


def blur(padded: Array, taps: list[float]) -> Array:
    """Eq. 7, down and then across. The result is smaller by the padding on each side."""
    reach = len(taps) - 1
    for _ in range(2):
        length = len(padded) - 2 * reach
        total = padded[reach : reach + length] * taps[0]
        for step, tap in enumerate(taps[1:], 1):
            pair = padded[reach - step :][:length] + padded[reach + step :][:length]
            pair *= tap
            total += pair
        padded = total.T
    return padded


def convert(picture: CheckedImage, progress: Progress | None, *, amount: float, radius: float) -> Array:
    """The gray of one picture, in its dtype. Tiles overlap by the reach of the blur."""
    height, width = picture.shape
    axis, taps = gray_axis(picture), gaussian_taps(radius)
    reach = len(taps) - 1
    out = picture.new_gray()

    def sharpen(tile: tiling.Tile) -> None:
        wide = tuple(slice(max(span.start - reach, 0), span.stop + reach) for span in tile)
        inner = tuple(slice(s.start - w.start, s.stop - w.start) for s, w in zip(tile, wide, strict=True))
        channels = picture.planes(wide)
        gray = weigh(axis, *channels)
        margins = [(reach - s.start, reach - (n - s.stop)) for s, n in zip(inner, gray.shape, strict=True)]

        def blurred(plane: Array) -> Array:
            return blur(np.pad(plane, margins, mode="symmetric"), taps)

        red, green, blue = (plane[inner] for plane in channels)
        opacity = None if picture.alpha is None else picture.opacity(wide)
        if opacity is None or opacity.min() == 1:
            result = gray[inner] + amount * (red + green + blue - 3 * blurred(gray))  # eq. 8-11
        else:  # normalised convolution, so that invisible neighbours do not count
            smooth = blurred(gray * opacity) / np.maximum(blurred(opacity), 1e-30)
            result = gray[inner] + amount * (red + green + blue - 3 * smooth)
            result = np.where(opacity[inner] > 0, result, luminance_gray(red, green, blue))
        picture.store(result, out, tile)  # eq. 12

    bands, strips = tiling.spans(height, max(TILE_SHAPE[0], 2 * reach)), tiling.spans(width, TILE_SHAPE[1])
    tiling.run(sharpen, [(rows, columns) for rows in bands for columns in strips], progress)
    return out


METHOD = Method(
    name="sharpen",
    label="Colour sharpening",
    summary="A crisp gray, sharpened with the detail of all three channels.",
    citation="A. Alsam and Ø. Kolås, Grey Colour Sharpening",
    parameters=(
        Parameter(
            name="amount",
            label="Amount",
            type=float,
            default=1 / 6,  # at 1/3, eq. 11 cancels the axis wherever the picture is flat
            limits=(0, 5),
            slider=(0, 1.5),
            help="How much of each channel's detail is added (ω). 0 leaves the plain projection.",
        ),
        Parameter(
            name="radius",
            label="Radius",
            type=float,
            default=1.0,
            limits=(0.1, 50),
            slider=(0.3, 10),
            unit="px",
            help="The size of the detail that is sharpened (σ).",
        ),
    ),
    _convert=convert,
)
