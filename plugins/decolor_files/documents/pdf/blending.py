"""The blend modes of a page's graphics states."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from pikepdf import Dictionary, Name

from ...picture import Pixels
from ..blending import choose_modes
from .parts.graphics_state import blend_mode

ALWAYS_SHOW = ("/Normal", "/Multiply", "/Screen")  # modes that work on grays as they do on colours


def keep_edges(states: Iterable[Dictionary], expected: Pixels, render: Callable[[], Pixels]) -> bool:
    """Change the modes of these ExtGStates where that helps. False if edges of `expected` are still lost."""
    by_mode = defaultdict(list)
    for state in states:
        by_mode[blend_mode(state)].append(state)

    def draw_as(mode: str, other: str) -> None:
        for state in by_mode[mode]:
            state.BM = Name(other)

    return choose_modes(by_mode, ALWAYS_SHOW, draw_as, expected, render)
