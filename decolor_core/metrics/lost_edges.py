"""Where a gray image lost the colour image's edges."""

from __future__ import annotations

from typing import Any

from .._shared import tiling
from .._shared.lazy import Array, np
from ..intake import store_clipped
from .comparison import Comparison, distances

FAINT_EDGE = 3.0  # ΔE
CLEAR_EDGE = 15.0
EDGE_REACH = 2  # pixels, so that an anti-aliased edge counts whole
MAGENTA = (1.0, 0.1, 0.55)


def lost_contrast(colour: Any, gray: Any) -> Array:
    """Map the edges of a colour image that its gray version lost.

    Parameters
    ----------
    colour : (H, W, 3) or (H, W, 4) array_like
        The sRGB original. An edge counts by the opacity of both its sides.
    gray : (H, W) array_like
        Its gray version.

    Returns
    -------
    lost : (H, W) ndarray of float32
        0 where edges are kept or absent, up to 1 where an edge of ΔE 15 or more vanished.

    Raises
    ------
    TypeError
        If an image is no array, or its dtype is not supported.
    ValueError
        If a shape is not an image's, the sizes differ, or a value is not finite.

    Examples
    --------
    >>> import numpy as np
    >>> from decolor_core.metrics import lost_contrast
    >>> colour = np.array([[[255, 0, 0]] * 3 + [[0, 130, 0]] * 3], np.uint8)
    >>> lost_contrast(colour, np.full((1, 6), 76, np.uint8)).tolist()
    [[0.0, 1.0, 1.0, 1.0, 1.0, 0.0]]
    """
    return _loss_map(Comparison(colour, gray))


def mark_lost_contrast(colour: Any, gray: Any) -> Array:
    """Paint `lost_contrast` in magenta over the gray image.

    Parameters
    ----------
    colour : (H, W, 3) or (H, W, 4) array_like
        The sRGB original.
    gray : (H, W) array_like
        Its gray version.

    Returns
    -------
    marked : (H, W, 3) ndarray of uint8
        An RGB image, gray wherever nothing was lost.

    Raises
    ------
    TypeError, ValueError
        As `lost_contrast` does.

    Examples
    --------
    >>> import numpy as np
    >>> from decolor_core.metrics import mark_lost_contrast
    >>> colour = np.array([[[255, 0, 0]] * 3 + [[0, 130, 0]] * 3], np.uint8)
    >>> mark_lost_contrast(colour, np.full((1, 6), 76, np.uint8))[0, :2].tolist()
    [[76, 76, 76], [255, 26, 140]]
    """
    images = Comparison(colour, gray)
    lost = _loss_map(images)
    marked = np.empty((*lost.shape, 3), np.uint8)
    for band in tiling.bands(lost.shape):
        plain = images.gray_at(band)
        for channel, mark in enumerate(MAGENTA):
            store_clipped(plain + (mark - plain) * lost[band], marked[band, :, channel])
    return marked


def _loss_map(images: Comparison) -> Array:
    lost = np.empty(images.shape, np.float32)

    def measure(band: slice) -> None:
        rows = slice(max(band.start - EDGE_REACH, 0), band.stop + EDGE_REACH)
        lab, opacity = images.lab_at(rows), images.colour.opacity(rows)
        down, across = _losses_down(lab, opacity), _losses_down(lab.transpose(0, 2, 1), opacity.T).T
        lost[band] = np.maximum(down, across)[band.start - rows.start : band.stop - rows.start]

    tiling.run(measure, tiling.bands(images.shape, pixels=1 << 18))
    return lost


def _losses_down(lab: Array, opacity: Array) -> Array:
    """The contrast lost between rows, marked on both pixels of each pair."""
    losses = np.zeros(opacity.shape, np.float32)
    for reach in range(1, EDGE_REACH + 1):
        delta, step = distances(lab[:, reach:] - lab[:, :-reach])
        wanted = np.clip(delta, FAINT_EDGE, CLEAR_EDGE)
        clarity = (wanted - FAINT_EDGE) / (CLEAR_EDGE - FAINT_EDGE)
        # An edge counts as kept if the gray step is at least two thirds of its clipped ΔE.
        loss = clarity * np.clip(1 - 1.5 * step / wanted, 0, 1) * opacity[reach:] * opacity[:-reach]
        for end in (losses[reach:], losses[:-reach]):
            np.maximum(end, loss, out=end)
    return losses
