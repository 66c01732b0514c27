"""Blend modes that hide in gray what they showed in colour.

Among grays, Hue, Saturation and Color paint nothing at all, and Darken, Difference or Overlay may, by chance.
So the gray page is rendered, and a mode that loses edges gives way to the one that keeps most of them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np
from pikepdf import Dictionary, Name

from decolor_core.host import lost_edges

from ...picture import Pixels
from .parts.graphics_state import blend_mode

SIDE = 700  # pixels of the trial renderings
ALWAYS_SHOW = ("/Normal", "/Multiply", "/Screen")  # modes that work on grays as they do on colours
_NOTICED = 40  # pixels
_STILL_SEEN = 6  # L*


def keep_edges(states: Iterable[Dictionary], expected: Pixels, render: Callable[[], Pixels]) -> bool:
    """Change the modes of these ExtGStates where that helps. False if edges of `expected` are still lost."""
    best = render()
    if best.shape != expected.shape or lost_edges(expected, best).sum() < _NOTICED:
        return True
    by_mode = defaultdict(list)
    for state in states:
        by_mode[blend_mode(state)].append(state)
    blended = np.zeros(expected.shape, bool)  # the pixels on which the modes have any effect
    for mode, group in by_mode.items():
        trials = {mode: best}
        for other in ALWAYS_SHOW:
            _set_mode(group, other)
            trials[other] = render()
            blended |= trials[other] != best
        lost = {name: int((lost_edges(expected, page) & blended).sum()) for name, page in trials.items()}
        if lost[mode] >= _NOTICED and min(lost.values()) <= lost[mode] / 2:
            good = [name for name in trials if lost[name] <= min(lost.values()) + lost[mode] / 10]
            mode = min(good, key=lambda name: np.abs(trials[name].astype(int) - expected).mean())
        _set_mode(group, mode)
        best = trials[mode]
    return bool((lost_edges(expected, best, _STILL_SEEN) & blended).sum() < _NOTICED)


def _set_mode(states: list[Dictionary], mode: str) -> None:
    for state in states:
        state.BM = Name(mode)
