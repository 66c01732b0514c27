"""The flat colours of a graphic, and the grays that they got. Both are read at 8 bits.

This shares no code with `auto`'s search for a palette, so that a colour which `auto` misses still counts.
"""

from __future__ import annotations

from collections import Counter

from .._shared import tiling
from .._shared.lazy import Array, np
from ..color import gray_to_lightness, rgb_to_lab
from .comparison import Comparison

GRAPHIC = 0.4  # the share of 3×3 blocks that must be uniform for an image to be a graphic
FEWEST_BLOCKS, SMALLEST_SHARE = 30, 1 / 2000  # the uniform blocks that a flat colour must fill
SAME_COLOUR = 6  # ΔE within which a colour is a variant of a commoner one
MOST_COLOURS = 10
INVISIBLE = -1


def flat_colours(images: Comparison) -> tuple[Array, Array]:
    """`(N,)` 0xRRGGBB codes and their `(N, 3)` CIELAB. N is 0 for a photograph, or above `MOST_COLOURS`."""
    flat, blocks = _count_blocks(images)
    fewest = max(FEWEST_BLOCKS, blocks * SMALLEST_SHARE)
    common = [code for code, count in flat.most_common() if count >= fewest]
    codes = np.array(common if flat.total() >= GRAPHIC * blocks else [], np.int32)
    lab = rgb_to_lab((codes[:, None] >> np.array([16, 8, 0]) & 255) / 255)
    distinct: list[int] = []
    for index, colour in enumerate(lab):
        if (np.linalg.norm(lab[distinct] - colour, axis=1) >= SAME_COLOUR).all():
            distinct.append(index)
    if len(distinct) > MOST_COLOURS:
        distinct.clear()
    return codes[distinct], lab[distinct]


def median_lightnesses(images: Comparison, codes: Array) -> Array:
    """For each colour, the median L* of the grays of the pixels that have exactly that colour."""
    histograms = np.zeros((len(codes), 256), np.int64)
    for band in tiling.bands(images.shape):
        found, levels = _codes_at(images, band), _levels(images.gray_at(band))
        histograms += [np.bincount(levels[found == code], minlength=256) for code in codes]
    doubled, total = 2 * histograms.cumsum(axis=1), histograms.sum(axis=1, keepdims=True)
    middles = np.array([np.argmax(doubled >= total, axis=1), np.argmax(doubled > total, axis=1)])
    return gray_to_lightness(middles / 255).mean(axis=0)


def _count_blocks(images: Comparison) -> tuple[Counter[int], int]:
    """How many 3×3 blocks each colour fills, and how many blocks have a visible centre."""
    flat: Counter[int] = Counter()
    blocks = 0
    for band in tiling.bands(images.shape):
        codes = _codes_at(images, slice(band.start, band.stop + 2))
        even_across = (codes[:, :-2] == codes[:, 1:-1]) & (codes[:, 2:] == codes[:, 1:-1])
        above, centre, below = codes[:-2, 1:-1], codes[1:-1, 1:-1], codes[2:, 1:-1]
        even = even_across[:-2] & even_across[1:-1] & even_across[2:] & (above == centre) & (below == centre)
        visible = centre != INVISIBLE
        values, counts = np.unique(centre[even & visible], return_counts=True)
        flat.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        blocks += int(np.count_nonzero(visible))
    return flat, blocks


def _codes_at(images: Comparison, rows: slice) -> Array:
    red, green, blue = map(_levels, images.rgb_at(rows))
    return np.where(images.visible_at(rows), red << 16 | green << 8 | blue, INVISIBLE)


def _levels(values: Array) -> Array:
    return np.rint(values * 255).astype(np.int32)
