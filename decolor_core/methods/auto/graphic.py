"""The fit for charts, maps and slides: give each colour of the palette a gray of its own."""

from __future__ import annotations

from ...color import gray_to_lightness, lightness_to_gray, luminance_gray, rgb_to_lab
from ...lattice import interpolate
from ...lazy import Array, np
from . import limits
from .palette import Palette
from .spacing import is_neutral, space
from .spread import spread

MOST_COLOURS = 28  # more are a posterised picture, and could not be told apart anyway
FEW_COLOURS = 6
TIE_BREAK = (0.007, 0.01)  # L* for each unit of a* and b*
EQUAL_LIGHTNESS = 8.0  # the span of L* within which `opposite` turns the order round


def fit_graphic(
    palette: Palette, scene: Array, purity: float, *, opposite: bool, guide: Array | None
) -> Array:
    """Offsets that space the palette. Other colours keep those of `scene`, less the share `purity`."""
    free = ~is_neutral(palette.colours)
    if not 0 < np.count_nonzero(free) <= MOST_COLOURS:
        return limits.enforce(limits.ease(scene))
    colours = palette.colours.T.astype(float) / 255
    lab = rgb_to_lab(colours.T)

    def lightness_under(offsets: Array) -> Array:
        return gray_to_lightness(luminance_gray(*colours) + interpolate(offsets, colours) / 255)

    # Lightness cannot rank so many equal colours, and would zigzag round the hues; the smooth fit can.
    by_hue = np.count_nonzero(free) > FEW_COLOURS and lab[free, 0].std() < EQUAL_LIGHTNESS / 3
    purity = 0.0 if by_hue else purity
    if guide is not None:
        start = lightness_under(guide)
    elif by_hue:
        start = np.empty(len(free))  # ranked before the limits, which press the extremes together
        start[np.argsort(lightness_under(scene))] = np.sort(
            lightness_under(limits.enforce(limits.ease(scene)))
        )
    else:
        start = lab[:, 0] + lab[:, 1:] @ TIE_BREAK
        start = _mirrored(start, free) if opposite else start
    return spread(palette, 255 * lightness_to_gray(space(palette, start)), scene * (1 - purity))


def _mirrored(lightness: Array, free: Array) -> Array:
    """Turn round each run of nearly equal lightness, about its gray if it has one."""
    mirrored = lightness.copy()
    inner = np.flatnonzero(free | (np.abs(lightness - 50) < 50 - EQUAL_LIGHTNESS))
    runs = [inner[np.argsort(lightness[inner])]]
    while runs:
        run = runs.pop()
        if np.ptp(lightness[run]) > EQUAL_LIGHTNESS:
            runs += np.split(run, [np.diff(lightness[run]).argmax() + 1])
        else:
            pivot = run if free[run].all() else run[~free[run]]
            mirrored[run] = 2 * lightness[pivot].mean() - lightness[run]
    return mirrored
