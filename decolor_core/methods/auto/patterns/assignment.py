"""Which colour gets which pattern. Only the colours decide, so a palette looks the same in every figure."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ...._shared.lazy import Array, np
from ....color import rgb_to_lab
from ....controls.pins import Colour
from ....output.hatching import DASHES, PATTERNS, Dash, likest_dash
from .reading import is_coloured, is_ramp, nearest

Figures = Sequence[Collection[Colour]]

# A colour takes the pattern whose home is nearest, so it mostly keeps it when other series come and go.
# The first ten homes are Tableau's palette, which matplotlib and D3 use, and the usual ones are near it.
HOMES = {
    "rising": (31, 119, 180),
    "dots": (255, 127, 14),
    "falling": (44, 160, 44),
    "cross": (214, 39, 40),
    "level": (148, 103, 189),
    "grid": (140, 86, 75),
    "upright": (227, 119, 194),
    "basket": (127, 127, 127),
    "spots": (188, 189, 34),
    "zigzag": (23, 190, 207),
    "sparse": (250, 215, 175),
    "stipple": (170, 215, 175),
    "bold rising": (20, 30, 100),
    "bold falling": (0, 80, 60),
    "bold level": (100, 0, 50),
}
# For the steps of a sequential scale: the darker, the more ink.
RAMP = ("sparse", "dots", "level", "stipple", "rising", "spots", "grid", "cross", "bold level", "bold rising")
HEAVY = 45.0  # ΔE that a bold pattern costs, so that thin ones go first
SHORTEST_RAMP = 35.0  # L*; a few of any palette can line up over less
TAKEN = 1000.0  # more than any ΔE
PANEL = 13.0  # ΔE from white: a paler colour is a panel or a wash, and stays plain
LIGHTNESS_WEIGHT = 0.6  # hue names a series more than lightness does
TINT = 0.5  # a colour that is another's at less than this opacity chooses after it


def is_pale(colour: Colour, within: float = PANEL) -> bool:
    return bool(np.linalg.norm(_lab([colour]) - (100, 0, 0)) < within)


def assign_patterns(figures: Figures, earlier: Collection[Colour] = ()) -> dict[Colour, str]:
    """A name in `PATTERNS` for each colour of some figures. Those of an `earlier` one choose first."""
    chosen: dict[Colour, str] = {}
    for figure in [earlier, *sorted(figures, key=len, reverse=True)]:
        colours = sorted(colour for colour in set(figure) if not is_pale(colour))
        for colour in colours:
            if (same := nearest(colour, earlier)) and same in chosen:
                chosen[colour] = chosen[same]
        coloured = list(filter(is_coloured, colours))
        if chosen.keys().isdisjoint(colours) and _is_even_ramp(coloured):
            steps = np.linspace(0, len(RAMP) - 1, len(coloured)).round().astype(int)
            lightest_first = np.argsort(-_lab(coloured)[:, 0], kind="stable")
            chosen |= {coloured[index]: RAMP[step] for index, step in zip(lightest_first, steps, strict=True)}
        for tier in _without_tints(coloured), coloured, colours:
            _match(tier, list(PATTERNS), [figure, *figures], chosen)
    return chosen


def assign_dashes(figures: Figures, drawn: Mapping[Colour, Dash]) -> dict[Colour, Dash]:
    """One of `DASHES` for each colour of some figures' lines, unlike those that are `drawn` already."""
    dashes = dict(zip(HOMES, DASHES, strict=False))
    chosen = {colour: list(dashes)[DASHES.index(likest_dash(dash))] for colour, dash in drawn.items()}
    for figure in sorted(figures, key=len, reverse=True):
        _match(sorted(figure), list(dashes), figures, chosen)
    return {colour: dashes[name] for colour, name in chosen.items()}


def _match(colours: list[Colour], names: list[str], figures: Figures, chosen: dict[Colour, str]) -> None:
    """Add to `chosen` by greedy matching, the nearest pair first.

    Two colours that share a figure get one name only when all names are taken.
    """
    colours = [colour for colour in colours if colour not in chosen]
    offsets = (_lab(colours)[:, None] - _lab([HOMES[name] for name in names])) * (LIGHTNESS_WEIGHT, 1, 1)
    costs = np.linalg.norm(offsets, axis=2) + [HEAVY * name.startswith("bold") for name in names]
    for row, colour in enumerate(colours):
        for other in {other for figure in figures if colour in figure for other in figure} & chosen.keys():
            costs[row, names.index(chosen[other])] += TAKEN
    for _ in colours:
        row, column = divmod(int(costs.argmin()), len(names))
        chosen[colours[row]] = names[column]
        costs[row] = np.inf
        costs[:, column] += TAKEN


def _is_even_ramp(colours: list[Colour]) -> bool:
    steps = np.diff(np.sort(_lab(colours)[:, 0]))
    if len(colours) > len(RAMP) or steps.sum() < SHORTEST_RAMP:
        return False
    return is_ramp(colours) and bool(steps.max() <= 4 * steps.min())


def _without_tints(colours: list[Colour]) -> list[Colour]:
    inks = 255.0 - np.reshape(colours, (-1, 3))
    opacity = inks @ inks.T / np.square(inks).sum(axis=1)
    is_tint = (np.abs(inks[:, None] - opacity[..., None] * inks).max(axis=2, initial=0) <= 4) & (
        opacity < TINT
    )
    return [colour for colour, tint in zip(colours, is_tint.any(axis=1), strict=True) if not tint]


def _lab(colours: list[Colour]) -> Array:
    return rgb_to_lab(np.reshape(colours, (-1, 3)) / 255)
