"""Whether a gray page shows the edges that it should."""

from __future__ import annotations

from .._shared.lazy import Array, np
from ..color import gray_to_lightness

_DISTANCE = 2  # pixels, which spans an antialiased edge
_VISIBLE, _CLEAR = 8, 20  # steps in L*
_KEPT = 0.6  # of a step


def lost_edges(expected: Array, actual: Array, enough: float = _CLEAR) -> Array:
    """For two `(H, W)` 8-bit grays: the pixels on either side of a step that has faded in `actual`.

    A step of `enough` L* has not faded, however large it was.
    """
    lightness = gray_to_lightness(np.arange(256) / 255).astype(np.float32)
    wanted, shown = lightness[expected], lightness[actual]
    lost = np.zeros(expected.shape, bool)
    for before, after, marks in ((wanted, shown, lost), (wanted.T, shown.T, lost.T)):
        step, kept = (np.abs(plane[_DISTANCE:] - plane[:-_DISTANCE]) for plane in (before, after))
        faded = (step >= _VISIBLE) & (kept < np.minimum(_KEPT * step, enough))
        marks[_DISTANCE:] |= faded
        marks[:-_DISTANCE] |= faded
    return lost
