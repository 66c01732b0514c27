"""The fit, from end to end: what the pictures hold, and which part of `auto` gives each thing its gray."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ..._shared.lazy import Array, np
from ...color import rgb_to_lab
from ...controls.pins import Colour
from ...intake import CheckedImage
from ...maps.lattice import SIDE, Lattice, corners, interpolate, tones_of
from ...maps.memory import MOST_REMEMBERED, Memory
from ...sampling import Pool, Sample
from . import limits, photograph, scales
from .graphic.blends import palette_points
from .graphic.colour_bars import MOST_BARS, ColourBar
from .graphic.palette import Palette, is_coloured, merged, nearest, survey
from .graphic.spacing import LEAST_GAP, away_from_background, palette_tones
from .interpolation import CLOSE, EXACT, Points, bend

LEAST_SHADED = 0.004  # of a graphic; smaller gradients and icons just follow the palette
DIVERGING_TILT = 1.0  # times the warmth that orders a palette
ANCHORS = 32  # colours that stand for all of a scale
RAMP, RAMP_UNDER_TEXT = (18.0, 92.0), (33.0, 68.0)  # the L* at the ends of an unfolded rainbow


class Fit(NamedTuple):
    """A fit before strength, hue sliders and pins."""

    memory: Memory
    palette: Palette


class Analysis:
    """What a fit needs to know of some pictures, which are read once, in bounded memory."""

    def __init__(self, pictures: Iterable[CheckedImage]) -> None:
        self._palette: Palette = {}
        self._bars: list[ColourBar] = []
        self._is_graphic = self._has_paper = self._has_shading = False
        shaded, ordered, self._pairs = Pool(1 << 14), Pool(1 << 14), photograph.PairPool()
        for picture in pictures:
            found = survey(picture)
            self._palette = merged(self._palette, found.palette)
            self._bars = (self._bars + found.bars)[:MOST_BARS]
            self._is_graphic |= found.is_graphic
            self._has_paper |= bool(found.palette or found.bars)
            colours = found.shaded
            shaded.add(colours)
            on_bars = np.vstack([np.zeros((0, 3)), *(bar.colours for bar in found.bars)])
            bars = Sample(on_bars, np.ones(len(on_bars)))
            rest = _off(colours, on_bars)
            needs_solver = rest.weights.sum() >= max(
                LEAST_SHADED * found.is_graphic, colours.weights.sum() / 6
            )
            if needs_solver and scales.is_sequential(rest):
                ordered.add(rest)
                needs_solver = False
            if not scales.is_sequential(bars) or needs_solver:
                self._pairs.add(picture)
            if len(on_bars) and scales.is_sequential(bars):
                ordered.add(bars)
            self._has_shading |= needs_solver
        self._shaded, self._ordered = shaded.joined(), ordered.joined()

    @property
    def colours(self) -> list[Colour]:
        return list(self._palette) if self._is_graphic else []

    @property
    def palette(self) -> Palette:
        return self._palette

    @property
    def bars(self) -> list[ColourBar]:
        return self._bars

    @property
    def has_rainbow(self) -> bool:
        return any(bar.is_rainbow for bar in self._bars)

    def fit(self, like: Memory | None, *, opposite: bool, unfold: bool) -> Fit:
        kept = self._kept_tones(like) if like else {}
        tones = palette_tones(self._palette, kept, opposite=opposite) if self._palette else {}
        flat = palette_points(self._palette, tones)
        offsets = like.lattice.levels if like else np.zeros(SIDE**3)
        seen = self._seen()
        rainbow = next((bar for bar in self._bars if bar.is_rainbow and unfold), None)
        if self._pairs and (self._has_shading or not rainbow) and not (like and like.seen[seen].all()):
            is_own = flat.slack <= EXACT
            fitted = photograph.fit(
                self._pairs.joined(),
                Points(*(column[is_own] for column in flat)),
                opposite=opposite,
                guide=offsets if like else None,
                is_figure=self._is_graphic or self._has_paper,
            )
            offsets = (
                limits.like(offsets)(offsets + (fitted - offsets) * _novelty(like.seen))
                if like
                else limits.enforce(fitted)
            )
        points = [flat, *self._scale_points(like, opposite, rainbow)]
        if like:
            points.append(_points_to_keep(like, self._palette, self._shaded))
        offsets = bend(offsets, Points.joined(points), outranks_limits=rainbow is not None)
        coloured = list(filter(is_coloured, tones))
        shown = tones_of(offsets, np.reshape(coloured, (-1, 3)) / 255).clip(0, 100).round(2)
        remembered = dict(zip(coloured, shown.tolist(), strict=True))
        if like:
            remembered = {c: t for c, t in remembered.items() if not nearest(c, like.palette)} | dict(
                like.palette
            )
            seen |= like.seen
        memory = Memory(Lattice.from_levels(offsets), seen, dict(islice(remembered.items(), MOST_REMEMBERED)))
        return Fit(memory, {colour: self._palette[colour] for colour in tones})

    def _seen(self) -> Array:
        seen = np.zeros(SIDE**3, bool)
        nodes, weights = corners(
            np.vstack([self._shaded.values, *(bar.colours for bar in self._bars)]).T / 255
        )
        seen[nodes[weights > 0]] = True
        return seen

    def _kept_tones(self, like: Memory) -> dict[Colour, float]:
        """The earlier palette; and colours that an earlier photograph had, unless they would merge."""
        kept, colours = dict(like.palette), np.array(list(self._palette), float).reshape(-1, 3).T / 255
        earlier = tones_of(like.lattice.levels, colours.T)
        taken = [tone for colour, tone in zip(self._palette, earlier, strict=True) if not is_coloured(colour)]
        unnamed = []
        for colour, tone, seen in zip(
            self._palette, earlier.tolist(), interpolate(like.seen, colours), strict=True
        ):
            if same := nearest(colour, like.palette):
                kept.pop(same, None)
                taken.append(kept.setdefault(colour, like.palette[same]))
            elif seen > 0.99 and is_coloured(colour):
                unnamed.append((colour, tone))
        for colour, tone in unnamed:
            if all(abs(tone - other) >= LEAST_GAP / 2 for other in taken):
                taken.append(kept.setdefault(colour, tone))
        return kept

    def _scale_points(self, like: Memory | None, opposite: bool, rainbow: ColourBar | None) -> list[Points]:
        colours = _spread(self._ordered) / 255
        way = away_from_background(self._palette)
        parts = [Points.at_tones(colours, scales.clear_of_gray(rgb_to_lab(colours), way), CLOSE / 2)]
        if rainbow:
            parts.append(_unfolded(rainbow, opposite))
        if like is None:
            return parts
        is_new = (interpolate(like.seen, part.colours.T) < 0.99 for part in parts)
        return [part for part, new in zip(parts, is_new, strict=True) if new.sum() > len(new) / 4]


def _off(histogram: Sample, bar: Array) -> Sample:
    is_off = ~scales.on_bar(histogram.values, bar, 2 * scales.ON_BAR)
    return Sample(histogram.values[is_off], histogram.weights[is_off])


def _unfolded(bar: ColourBar, opposite: bool) -> Points:
    """One even ramp along a rainbow, short enough to keep the text on it legible."""
    ends = [
        near if has_text else far for has_text, near, far in zip(bar.text, RAMP_UNDER_TEXT, RAMP, strict=True)
    ]
    colours = bar.colours / 255
    return Points.at_tones(colours, np.linspace(ends[opposite], ends[not opposite], len(colours)), CLOSE / 3)


def _points_to_keep(like: Memory, palette: Palette, shaded: Sample) -> Points:
    """Earlier colours, where they are now, so that the bends for new ones pass them by."""
    absent = [colour for colour in like.palette if not nearest(colour, palette)][:ANCHORS]
    is_seen = interpolate(like.seen, shaded.values.T / 255) > 0.99
    colours = np.vstack([*absent, _spread(Sample(shaded.values[is_seen], shaded.weights[is_seen]))]) / 255
    return Points.at_offsets(colours, interpolate(like.lattice.levels, colours.T), CLOSE / 3)


def _novelty(seen: Array) -> Array:
    """For each node: 0 if it was seen, rising to 1 at three nodes from any that was."""
    near, novelty = seen.reshape((SIDE,) * 3), np.zeros((SIDE,) * 3)
    for _ in range(3):
        novelty += ~near / 3
        padded = np.pad(near, 1)
        near = near | padded[2:, 1:-1, 1:-1] | padded[:-2, 1:-1, 1:-1] | padded[1:-1, 2:, 1:-1]
        near = near | padded[1:-1, :-2, 1:-1] | padded[1:-1, 1:-1, 2:] | padded[1:-1, 1:-1, :-2]
    return novelty.ravel()


def _spread(histogram: Sample) -> Array:
    """Farthest-point sampling of a histogram's common colours."""
    colours = histogram.values[histogram.weights >= histogram.weights.sum() / 2000]
    chosen: list[int] = []
    apart = np.full(len(colours), np.inf)
    while len(chosen) < ANCHORS and apart.max(initial=0) > 12:
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, np.abs(colours - colours[chosen[-1]]).max(axis=1))
    return colours[chosen]
