"""Detects retouching by comparing a result with its source, and recovers the converted selection."""

from collections.abc import Callable

import numpy as np

from decolor_bridge.engine.buffers import Array, DecodedPixels
from decolor_core.color import linear_to_srgb, srgb_to_linear
from decolor_core.host import white_level

TOLERANCE = 2.5 / 255  # rounding error of the gray, of its blend with the source, and of the blend weight
LEAST_CHANGE = 6 / 255  # a colour closer than this to its gray does not show whether it was selected
CHUNK_PIXELS = 1 << 17


def compare(
    source: DecodedPixels, result: DecodedPixels, to_gray: Callable[[Array], Array], mask: Array | None
) -> tuple[bool, Array | None]:
    """Whether `result` is the gray of `source`; and the selection that it shows, if that is not `mask`.

    With a `mask`, any blend of a colour and its gray counts as a match, so that the selection can be found.
    """
    height, width = source.shape
    found = np.zeros(source.shape, np.uint8)
    matches, is_elsewhere, step = True, False, max(1, CHUNK_PIXELS // width)
    for top in range(0, height, step):
        rows = slice(top, top + step)
        before, after = _unit(source.colour[rows]), _unit(result.colour[rows])
        gray, alpha = _unit(to_gray(source.colour[rows]))[..., None], _alpha(source, rows)
        weight, expected = np.ones(alpha.shape), gray
        if mask is not None:
            weight, expected = _nearest_blend(before, gray, after, source.blends_in_light)
        is_explained = np.abs(after - expected).max(axis=2) * alpha <= TOLERANCE
        matches &= bool(is_explained.all() and np.abs(alpha - _alpha(result, rows)).max() <= TOLERANCE)
        if mask is not None:
            is_telling = np.abs(before - gray).max(axis=2) * alpha >= LEAST_CHANGE
            is_elsewhere |= bool(
                (is_explained & is_telling & (np.abs(weight - mask[rows] / 255) > 0.5)).any()
            )
            weight = np.where(is_explained, weight, _lost_chroma(before, after))
            found[rows] = np.rint(255 * _filled(weight, is_telling))
    return matches, found if is_elsewhere and found.any() else None


def _nearest_blend(colour: Array, gray: Array, shown: Array, in_light: bool) -> tuple[Array, Array]:
    """The weight of `gray` in its blend with `colour` that is nearest to `shown`, and that blend."""
    if in_light:
        weight, blend = _nearest_blend(
            srgb_to_linear(colour), srgb_to_linear(gray), srgb_to_linear(shown), False
        )
        return weight, linear_to_srgb(blend)
    change = gray - colour
    weight = np.clip(((shown - colour) * change).sum(axis=2) / ((change * change).sum(axis=2) + 1e-12), 0, 1)
    return weight, colour + weight[..., None] * change


def _lost_chroma(before: Array, after: Array) -> Array:
    """The fraction of chroma that each pixel has lost: an estimate of the selection that needs no map."""
    return np.clip(1 - np.ptp(after, axis=2) / np.maximum(np.ptp(before, axis=2), 1e-6), 0, 1)


def _filled(weight: Array, is_known: Array) -> Array:
    """Unknown weights become the smaller of the nearest known ones to the left and right."""

    def from_left(weight: Array, is_known: Array) -> Array:
        nearest = np.maximum.accumulate(np.where(is_known, np.arange(weight.shape[1]), 0), axis=1)
        return np.take_along_axis(weight * is_known, nearest, axis=1)

    return np.minimum(from_left(weight, is_known), from_left(weight[:, ::-1], is_known[:, ::-1])[:, ::-1])


def _alpha(pixels: DecodedPixels, rows: slice) -> Array:
    return np.ones(pixels.colour[rows].shape[:2]) if pixels.alpha is None else _unit(pixels.alpha[rows])


def _unit(samples: Array) -> Array:
    return samples.astype(np.float32) / np.float32(white_level(samples.dtype))
