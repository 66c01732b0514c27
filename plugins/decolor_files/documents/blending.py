"""Blend modes that hide in gray what they showed in colour.

Among grays, Hue, Saturation and Color paint nothing at all, and Darken, Difference or Overlay may, by chance.
So the gray page is rendered, and a mode that loses edges gives way to the one that keeps most of them.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from decolor_core.host import lost_edges

from ..picture import Pixels

SIDE = 700  # pixels of the trial renderings
OVERLAPS_LOST = "where colours are blended, some overlaps may not show in gray"
_NOTICED = 40  # pixels
_STILL_SEEN = 6  # L*


def choose_modes(
    modes: Iterable[str],
    stand_ins: Sequence[str],
    draw_as: Callable[[str, str], None],
    expected: Pixels,
    render: Callable[[], Pixels],
) -> bool:
    """Change modes where that helps. False if edges of `expected` are still lost.

    `draw_as(mode, other)` gives the mode `other` to all that had `mode` in the colour file.
    """
    best = render()
    if best.shape != expected.shape or lost_edges(expected, best).sum() < _NOTICED:
        return True
    blended = np.zeros(expected.shape, bool)  # the pixels on which the modes have any effect
    for mode in modes:
        trials, chosen = {mode: best}, mode
        for other in stand_ins:
            draw_as(mode, other)
            trials[other] = render()
            blended |= trials[other] != best
        lost = {name: int((lost_edges(expected, page) & blended).sum()) for name, page in trials.items()}
        if lost[mode] >= _NOTICED and min(lost.values()) <= lost[mode] / 2:
            good = [name for name in trials if lost[name] <= min(lost.values()) + lost[mode] / 10]
            chosen = min(good, key=lambda name: np.abs(trials[name].astype(int) - expected).mean())
        draw_as(mode, chosen)
        best = trials[chosen]
    # The smoothed rim of a letter has tones of its own, so its steps may lie a pixel from those in gray.
    at_an_edge = lost_edges(best, np.zeros_like(best))
    return bool((lost_edges(expected, best, _STILL_SEEN) & blended & ~at_an_edge).sum() < _NOTICED)
