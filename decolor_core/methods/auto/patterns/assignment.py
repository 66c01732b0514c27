"""Which colour gets which pattern. Only the colours decide, so a palette looks the same in every figure."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ...._shared.lazy import Array, np
from ....color import rgb_to_lab
from ....controls.pins import Colour
from ....output.hatching import DASHES, PATTERNS
from .reading import is_coloured, is_ramp, nearest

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
    "stipple": (127, 127, 127),
    "spots": (188, 189, 34),
    "zigzag": (23, 190, 207),
    "dashes": (255, 230, 150),
    "bold rising": (20, 30, 100),
    "bold falling": (0, 80, 60),
    "bold level": (100, 0, 50),
}
RAMP = ("dots", "level", "stipple", "rising", "spots", "grid", "cross", "bold level", "bold rising")
PANEL = 13.0  # ΔE from white: a paler colour is a panel or a wash, and stays plain
LIGHTNESS_WEIGHT = 0.6  # hue names a series more than lightness does
TINT = 0.5  # a colour that is another's at less than this opacity chooses after it


def is_pale(colour: Colour) -> bool:
    return bool(np.linalg.norm(_lab([colour]) - (100, 0, 0)) < PANEL)


def assign_patterns(*groups: Iterable[Colour]) -> dict[Colour, str]:
    """A name in `PATTERNS` for each colour. Later groups change nothing for earlier ones."""
    chosen: dict[Colour, str] = {}
    for group in groups:
        colours = sorted({colour for colour in group if not is_pale(colour)})
        chosen |= {colour: chosen[same] for colour in colours if (same := nearest(colour, chosen))}
        new = [colour for colour in colours if colour not in chosen]
        coloured = list(filter(is_coloured, new))
        if not chosen and len(coloured) <= len(RAMP) and is_ramp(coloured):  # the darker, the more ink
            steps = np.linspace(0, len(RAMP) - 1, len(coloured)).round().astype(int)
            lightest_first = np.argsort(-_lab(coloured)[:, 0], kind="stable")
            chosen = {coloured[index]: RAMP[step] for index, step in zip(lightest_first, steps, strict=True)}
        # The colours of this picture must differ; those of others may be met again.
        for tier in _without_tints(coloured), coloured, new:
            taken = [[chosen[c] for c in colours if c in chosen], list(chosen.values())]
            chosen |= _match([colour for colour in tier if colour not in chosen], list(PATTERNS), *taken)
    return chosen


def assign_dashes(colours: Collection[Colour], kept: dict[Colour, int]) -> dict[Colour, int]:
    """An index in `DASHES` for each colour that has none in `kept`, which are those of earlier pages."""
    names = list(HOMES)[: len(DASHES)]
    here, anywhere = ([names[kept[c]] for c in among if c in kept] for among in (colours, kept))
    matched = _match(sorted(set(colours) - kept.keys()), names, here, anywhere)
    return {colour: names.index(name) for colour, name in matched.items()}


def _match(
    colours: list[Colour], names: list[str], here: list[str], anywhere: list[str]
) -> dict[Colour, str]:
    """Greedy matching, the nearest pair first. A name is used again only when all are taken."""
    offsets = (_lab(colours)[:, None] - _lab([HOMES[name] for name in names])) * (LIGHTNESS_WEIGHT, 1, 1)
    costs = np.linalg.norm(offsets, axis=2) + [1e6 * here.count(n) + 1e3 * (n in anywhere) for n in names]
    matched = {}
    for _ in colours:
        row, column = divmod(int(costs.argmin()), len(names))
        matched[colours[row]] = names[column]
        costs[row] = np.inf
        costs[:, column] += 1e6
    return matched


def _without_tints(colours: list[Colour]) -> list[Colour]:
    inks = 255.0 - np.reshape(colours, (-1, 3))
    opacity = inks @ inks.T / np.square(inks).sum(axis=1)
    is_tint = (np.abs(inks[:, None] - opacity[..., None] * inks).max(axis=2, initial=0) <= 4) & (
        opacity < TINT
    )
    return [colour for colour, tint in zip(colours, is_tint.any(axis=1), strict=True) if not tint]


def _lab(colours: list[Colour]) -> Array:
    return rgb_to_lab(np.reshape(colours, (-1, 3)) / 255)
