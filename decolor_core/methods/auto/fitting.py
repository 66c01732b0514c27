"""The fit, from end to end: what the pictures hold, and which part of `auto` gives each thing its gray."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ..._shared.lazy import Array, np
from ...color import rgb_to_lab
from ...controls.pins import Colour
from ...intake import CheckedImage
from ...maps.lattice import SIDE, interpolate, tones_of
from ...maps.memory import Memory
from ...sampling import Pool, Sample
from . import continuity, limits, photograph, scales
from .graphic import spacing
from .graphic.blends import following_tones, palette_points
from .graphic.colour_bars import MOST_BARS, ColourBar
from .graphic.palette import Palette, is_coloured, merged
from .graphic.roles import Roles
from .graphic.spacing import Tones
from .graphic.survey import Survey, survey
from .interpolation import CLOSE, EXACT, Points, bend

LEAST_SHADED = 0.004  # of a graphic; smaller gradients and icons just follow the palette
RAMP, RAMP_UNDER_TEXT = (18.0, 92.0), (38.0, 61.0)  # the L* at the ends of an unfolded rainbow


class Fit(NamedTuple):
    """A fit before strength, hue sliders and pins."""

    memory: Memory
    roles: Roles
    placed: list[Colour]  # the colours of the palette that were given a tone


class Analysis:
    """What a fit needs to know of some pictures, which are read once, in bounded memory."""

    def __init__(self, pictures: Iterable[CheckedImage]) -> None:
        self._palette: Palette = {}
        self._cells: Palette = {}
        self._bars: list[ColourBar] = []
        self._rainbow: ColourBar | None = None
        self._is_graphic = self._is_figure = self._is_crowded = self._has_shading = False
        self._shaded, self._ordered, self._pairs = Pool(1 << 14), Pool(1 << 14), photograph.PairPool()
        for picture in pictures:
            self._add(survey(picture), picture)

    def _add(self, found: Survey, picture: CheckedImage) -> None:
        self._palette = merged(self._palette, found.palette)
        self._cells = merged(self._cells, found.cells)
        self._bars = (self._bars + found.bars)[:MOST_BARS]
        self._is_graphic |= found.is_graphic
        self._is_figure |= found.is_figure
        self._is_crowded |= found.is_crowded
        self._shaded.add(found.shaded)
        colours, weights = found.shaded
        on_bars = np.vstack([np.zeros((0, 3)), *(bar.colours for bar in found.bars)])
        is_off = ~scales.on_bar(colours, on_bars, 2 * scales.ON_BAR)
        bars, rest = Sample(on_bars, np.ones(len(on_bars))), Sample(colours[is_off], weights[is_off])
        has_shading = rest.weights.sum() > max(LEAST_SHADED * found.is_graphic, weights.sum() / 6)
        if has_shading and scales.is_sequential(rest):
            self._ordered.add(rest)
            has_shading = False
        # The solver serves a diverging scale, and a lone rainbow left folded. Others keep their order.
        is_folded = len(found.bars) == 1 and found.bars[0].is_rainbow and not all(found.bars[0].text)
        is_folded |= all(bar.meets_white for bar in found.bars) and not scales.is_sequential(bars)
        is_folded &= len(found.bars) > 1 or not all(bar.runs_one_way for bar in found.bars)
        if not is_folded:
            for bar in found.bars:
                self._ordered.add(Sample(bar.colours, np.ones(len(bar.colours))))
        if has_shading or found.is_crowded or is_folded:
            self._pairs.add(picture)
        if is_folded and found.bars[0].is_rainbow:
            self._rainbow = self._rainbow or found.bars[0]
        self._has_shading |= has_shading or found.is_crowded

    @property
    def colours(self) -> list[Colour]:
        """A graphic's palette, without the artefacts at its edges."""
        sure = {*self.roles.fixed, *self.roles.series, *self.roles.minor}
        return [colour for colour in self._palette if colour in sure] if self._is_graphic else []

    @property
    def palette(self) -> Palette:
        return self._palette

    @property
    def bars(self) -> list[ColourBar]:
        return self._bars

    @property
    def has_rainbow(self) -> bool:
        return self._rainbow is not None

    @cached_property
    def roles(self) -> Roles:
        return Roles(self._palette)

    def fit(self, like: Memory | None, *, opposite: bool, unfold: bool) -> Fit:
        roles, shaded = self.roles, self._shaded.joined()
        rainbow = self._rainbow if unfold else None
        seen = continuity.nodes_of(np.vstack([shaded.values, *(bar.colours for bar in self._bars)]))
        free = [*roles.series, *roles.minor]
        if like and not rainbow and like.seen[seen].all() and continuity.has_palette(like, free):
            return Fit(like, roles, [*roles.fixed, *free])  # nothing is new, so not even an edge moves
        tones = {colour: roles.own(colour) for colour in roles.fixed}
        absent = []
        if like:
            tones |= continuity.kept_tones(like, self._palette)
            absent = [like.palette[colour] for colour in continuity.absent_colours(like, self._palette)]
        if not self._is_crowded:
            tones |= spacing.series_tones(roles, tones, absent[: scales.MOST_SERIES], opposite=opposite)

        offsets = like.lattice.levels if like else np.zeros(SIDE**3)
        is_known = like is not None and like.seen[seen].all() and not self._is_crowded
        if is_solved := bool(self._pairs and (self._has_shading or not rainbow) and not is_known):
            offsets = self._solve(tones, like, opposite)
        elif like and not continuity.has_palette(like, roles.series):
            offsets = continuity.without_palette(like)

        if rest := [colour for colour in (free if is_solved else free + roles.specks) if colour not in tones]:
            found = (
                tones_of(offsets, np.array(rest) / 255)
                if is_solved
                else following_tones(self._palette, tones, rest)
            )
            wanted = dict(zip(rest, found.tolist(), strict=True))
            if self._is_crowded:
                tones |= spacing.legible_tones(roles, wanted)
            else:
                tones |= spacing.minor_tones(roles, wanted, tones)
        flat = palette_points(self._palette, tones, blends=not self._is_crowded)
        if self._is_crowded:  # what the solver has placed need only stay about there
            is_placed = np.abs(interpolate(offsets, flat.colours.T) - flat.offsets) < CLOSE
            flat = flat._replace(slack=np.where(is_placed, 2 * CLOSE, flat.slack))
        points = [flat]
        points += self._scale_points(like, rainbow, opposite)
        if like and not (rainbow and not like.seen.all()):
            points.append(continuity.points_to_keep(like, self._palette, shaded))
        offsets = bend(offsets, Points.joined(points), outranks_limits=rainbow is not None)
        if self._cells and not (like or rainbow):
            offsets = self._under_labels(offsets, flat)
        return Fit(
            continuity.remember(offsets, seen, list(filter(is_coloured, tones)), like), roles, list(tones)
        )

    def _solve(self, tones: Tones, like: Memory | None, opposite: bool) -> Array:
        """Offsets for what is shaded, around the colours that have their tones."""
        held = {colour: tone for colour, tone in tones.items() if is_coloured(colour)}
        points = Points.at_tones(np.reshape(list(held), (-1, 3)) / 255, np.array(list(held.values())), EXACT)
        pairs, start = self._pairs.joined(), None
        if like:
            colours = photograph.colours_seen(pairs).values[::8]
            start = Points.at_offsets(colours, interpolate(like.lattice.levels, colours.T), CLOSE)
        elif self._is_crowded:
            start = palette_points(
                self._palette, spacing.series_tones(self.roles, tones, [], opposite=False), blends=False
            )
        offsets = photograph.fit(
            pairs, points, start, keep_signs=like is not None, opposite=opposite, is_figure=self._is_figure
        )
        return limits.enforce(offsets) if like is None else continuity.blended(like, offsets)

    def _under_labels(self, offsets: Array, flat: Points) -> Array:
        """Move a heat map's cells as far as their text needs."""
        colours = np.array(list(self._cells)) / 255
        found = tones_of(offsets, colours)
        wanted = dict(zip(self._cells, found.tolist(), strict=True))
        legible = np.array(list(spacing.legible_tones(Roles(self._cells), wanted).values()))
        if not (moves := np.abs(legible - found) > 1).any():
            return offsets
        return bend(
            offsets, Points.joined([flat, Points.at_tones(colours, legible, np.where(moves, EXACT, CLOSE))])
        )

    def _scale_points(self, like: Memory | None, rainbow: ColourBar | None, opposite: bool) -> list[Points]:
        """A sequential scale keeps its order of lightness, and a rainbow becomes one even ramp."""
        colours = scales.anchors(self._ordered.joined()) / 255
        parts = [
            Points.at_tones(colours, scales.clear_of_gray(rgb_to_lab(colours), self.roles.outward), CLOSE / 2)
        ]
        if like and 4 * np.sum(~continuity.has_seen(like, colours)) <= len(colours):
            parts.clear()
        if rainbow and not (like and like.seen.all()):  # the same ramp each time, whatever came between
            ends = np.where(rainbow.text, RAMP_UNDER_TEXT, RAMP)[:: -1 if opposite else 1]
            ramp = np.linspace(ends[0], ends[1], len(rainbow.colours))
            parts.append(Points.at_tones(rainbow.colours / 255, ramp, CLOSE / 3))
            parts.append(Points.at_tones(rainbow.beyond_ends / 255, ends, CLOSE / 3))
        return parts
