"""Finding colour bars: narrow rectangles on the paper, along which the colour moves steadily on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...._shared.lazy import Array, np
from ....color import rgb_to_lab
from .. import scales
from .fills import COLOURED, Fills
from .raster import distance

SHORTEST, WIDEST = 40, 48  # pixels
EVEN = 14  # levels between neighbours across a bar, allowing for JPEG
DIVIDER = 2  # pixels: a line between two steps does not end the bar
JUMP = 20  # levels between neighbours along it, which part the steps of a stepped bar
FEWEST_STEPS = 5
POINTS = 96  # along a bar's curve
MOST_BARS = 8
FOLD, HUE_SWEEP = 12.0, 150.0  # a rainbow's lightness turns back by so many L*, over so many degrees of hue


class ColourBar(NamedTuple):
    colours: Array  # (N, 3) levels, evenly along it, from its cooler end
    is_rainbow: bool
    text: tuple[bool, bool] = (
        False,
        False,
    )  # whether dark marks lie on its cool end, and light ones on its warm

    @property
    def runs_one_way(self) -> bool:
        """Whether its lightness only rises or only falls, as that of `hot` does up to white."""
        lightness = rgb_to_lab(self.colours / 255)[:, 0]
        return bool(np.abs(np.diff(lightness)).sum() <= 1.1 * abs(lightness[-1] - lightness[0]))

    @property
    def meets_white(self) -> bool:
        """Whether it passes near a light gray, as a diverging scale does, or either half of one."""
        return bool(((np.ptp(self.colours, axis=1) < 45) & (self.colours.min(axis=1) > 160)).any())

    @property
    def beyond_ends(self) -> Array:
        """Two colours a little past its ends, where JPEG may leave those of the figure's extremes."""
        ends, inner = (
            self.colours[[0, -1]],
            self.colours[[len(self.colours) // 8, -1 - len(self.colours) // 8]],
        )
        return np.clip(ends + 26 * (ends - inner) / distance(ends, inner).clip(1)[:, None], 0, 255)


def find_colour_bars(fills: Fills) -> list[ColourBar]:
    raster = fills.raster
    is_paper = np.append(False, (np.ptp(fills.colours, axis=1) < COLOURED) & (fills.shares > 0.03))
    paper = (
        is_paper.take(fills.labels) if raster.solid is None else is_paper.take(fills.labels) | ~raster.solid
    )
    down, across = raster.steps
    upright, lying = (
        _profiles(raster.planes, across, paper),
        _profiles(raster.planes.swapaxes(1, 2), down.T, paper.T),
    )
    bars: list[ColourBar] = []
    for profile in sorted([*upright, *lying], key=len, reverse=True)[: 4 * MOST_BARS]:
        bar = _read(profile)
        if bar and not any(scales.on_bar(bar.colours, other.colours).mean() > 0.8 for other in bars):
            bars.append(bar._replace(text=_text_on(bar.colours, fills)) if bar.is_rainbow else bar)
    return bars[:MOST_BARS]


def _profiles(planes: Array, across: Array, paper: Array) -> Iterator[Array]:
    """The `(N, 3)` colours down the middle of each upright, narrow, even rectangle that changes colour."""
    height, width = paper.shape
    if height < SHORTEST or width < 8:
        return
    inside = np.zeros(((width - 1) // 2, height + 2 * DIVIDER + 2), bool)  # every second column, as a row
    odd, before = np.s_[:, 1 : width - 1 : 2], np.s_[:, 0 : width - 2 : 2]
    inside[:, DIVIDER + 1 : -DIVIDER - 1] = (
        ~paper[odd] & (np.maximum(across[before], across[odd]) <= EVEN)
    ).T
    edges = np.flatnonzero(np.diff(inside.ravel()))
    starts, ends = edges[::2], edges[1::2]
    is_break = np.append(starts[1:] - ends[:-1] > DIVIDER, True)[: len(starts)]
    starts, ends = starts[np.roll(is_break, 1)], ends[is_break]
    starts, lengths = starts[ends - starts >= SHORTEST], (ends - starts)[ends - starts >= SHORTEST]
    columns, tops = np.divmod(starts, inside.shape[1])
    columns, tops = 2 * columns + 1, tops - DIVIDER
    rows = tops[:, None] + lengths[:, None] * np.arange(1, 18, 2) // 18
    probes = np.moveaxis(planes[:, rows, columns[:, None]], 0, -1).astype(np.int16)
    changing = np.flatnonzero((distance(probes[:, 1:], probes[:, :-1]) >= 8).sum(axis=1) >= FEWEST_STEPS - 1)
    # The distance to the paper on either side: about the same all along, as a rectangle's is.
    sides = np.arange(1, WIDEST)
    left, right = (
        paper[
            rows[changing, :, None], np.clip(columns[changing, None, None] + way * sides, 0, width - 1)
        ].argmax(axis=2)
        for way in (-1, 1)
    )
    left, right = np.sort(left, axis=1), np.sort(right, axis=1)
    is_bar = (np.minimum(left[:, 1], right[:, 1]) > 0) & (
        np.maximum(left[:, 6] - left[:, 1], right[:, 6] - right[:, 1]) <= 3
    )
    left, right = left[:, 3], right[:, 3]
    is_bar &= (np.abs(left - right) <= 2) & (4 * (left + right) <= lengths[changing])
    last = None
    for run, half in zip(changing[is_bar], np.minimum(left, right)[is_bar] // 3, strict=True):
        if last is None or columns[run] - columns[last] > 4 or abs(tops[run] - tops[last]) > 4:
            middle = planes[
                :, tops[run] : tops[run] + lengths[run], columns[run] - half : columns[run] + half + 1
            ]
            yield middle.mean(axis=2).T
        last = run


def _read(profile: Array) -> ColourBar | None:
    # A running median drops the frame, ticks and dividers.
    profile = np.sort(np.lib.stride_tricks.sliding_window_view(profile[1:-1], 5, axis=0), axis=2)[..., 2]
    moves = distance(profile[3:], profile[:-3])
    is_stepped = np.sort(moves)[len(moves) // 2] < moves.mean() / 3 and moves.max() > JUMP
    if is_stepped:
        is_edge = moves > max(moves.max() / 6, 6)
        bounds = np.flatnonzero(np.diff(np.concatenate([[True], is_edge, [True]]))).reshape(-1, 2)
        is_long = np.diff(bounds)[:, 0] >= np.diff(bounds).max(initial=0) / 4
        spacing = np.diff(bounds[is_long][1:-1].mean(axis=1))
        # The triangles that extend a bar are shorter steps, though neither gray nor far from the last one.
        steps = profile[bounds.sum(axis=1) // 2 + 1]
        longest = distance(steps[is_long][1:], steps[is_long][:-1]).max(initial=0)
        for end in np.flatnonzero(is_long)[[0, -1]] + [-1, 1] if is_long.any() else ():
            if 0 <= end < len(steps) and np.ptp(steps[end]) > 3 * COLOURED:
                is_long[end] = distance(steps[end], steps[is_long]).min() <= 1.5 * longest
        bounds = bounds[is_long]
        if (
            len(spacing) < FEWEST_STEPS - 3 or np.ptp(spacing) > 0.35 * spacing.mean() + 2
        ):  # a stacked bar is uneven
            return None
        curve = profile[bounds.sum(axis=1) // 2 + 1]
    else:
        curve = _resampled(profile, 24)
    apart = np.linalg.norm(curve[:, None] - curve, axis=2)
    steps, strides = np.diagonal(apart, 1), np.diagonal(apart, 2)
    if (strides < 0.8 * np.maximum(steps[1:], steps[:-1]) - 8).any() or steps.sum() < scales.SHORTEST:
        return None
    if np.ptp(curve, axis=1).max() < COLOURED or (not is_stepped and steps.max() > 5 * np.median(steps) + 10):
        return None
    is_rainbow = _is_rainbow(curve, apart)
    if is_stepped and len(curve) < 12 and not is_rainbow and not scales.is_ordered(curve):
        return None  # the touching swatches of a legend
    colours = curve if is_stepped else _resampled(_with_ends(profile), POINTS)
    warmth = rgb_to_lab(colours / 255)[:, 2]
    half = len(colours) // 2
    return ColourBar(colours if warmth[:half].mean() <= warmth[half:].mean() else colours[::-1], is_rainbow)


def _with_ends(profile: Array) -> Array:
    """The frame hides a bar's ends, and JPEG drains their colour, so they are extrapolated."""
    inner, beyond = profile[2:-2], np.arange(1, 9)[:, None] / 6
    first, last = (end[0] + (end[0] - end[6]) * beyond for end in (inner, inner[::-1]))
    return np.clip(np.vstack([first[::-1], inner, last]), 0, 255)


def _resampled(profile: Array, count: int) -> Array:
    at = np.linspace(0, len(profile) - 1, count)
    return np.stack([np.interp(at, np.arange(len(profile)), channel) for channel in profile.T], axis=1)


def _is_rainbow(curve: Array, apart: Array) -> bool:
    """Whether lightness folds while the hue sweeps one way, through no gray and to no earlier colour."""
    inner = curve[len(curve) // 12 : len(curve) - len(curve) // 12]  # some begin in black or end in white
    lightness, a, b = rgb_to_lab(inner / 255).T
    turns = np.diff(np.unwrap(np.arctan2(b, a)))
    sweep = np.degrees(abs(turns.sum()))
    fold = min((np.maximum.accumulate(way) - way).max() for way in (lightness, -lightness))
    returns = np.triu(apart < 70, len(curve) // 2).any()
    is_vivid = np.ptp(inner, axis=1).min() >= 40 and np.degrees(np.abs(turns)).max() < 110
    return bool(
        fold >= FOLD
        and sweep >= max(HUE_SWEEP, 0.7 * np.degrees(np.abs(turns).sum()))
        and is_vivid
        and not returns
    )


def _text_on(colours: Array, fills: Fills) -> tuple[bool, bool]:
    """Whether black marks lie on the cool half of a scale, and white ones on its warm half."""
    raster, half = fills.raster, len(colours) // 2
    darkest, lightest = raster.planes.min(axis=0), raster.planes.max(axis=0)
    found = []
    for is_mark, end in (lightest < 90, colours[: half + 1]), (darkest > 170, colours[half:]):
        marks = np.flatnonzero(is_mark & (raster.roughness > 40))
        marks = marks[:: 1 + len(marks) // 3000]
        is_on = np.zeros(len(marks), bool)
        for step in 3, 3 * darkest.shape[1]:
            one, other = raster.colours_at(marks - step), raster.colours_at(marks + step)
            stands_out = distance(one, raster.colours_at(marks)) > 80
            alike = np.flatnonzero(
                (distance(one, other) <= 2 * JUMP) & (np.ptp(one, axis=1) > 60) & stands_out
            )
            is_on[alike] |= scales.on_bar(one[alike], end)
        found.append(bool(np.count_nonzero(is_on) >= 60))
    return found[0], found[1]
