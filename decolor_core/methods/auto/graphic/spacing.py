"""The rule that gives a palette its grays. It looks at colours and their roles, not at the kind of chart."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping

from ...._shared.lazy import Array, np
from ....color import (
    gray_to_lightness,
    lightness_to_gray,
    linear_to_lightness,
    luminance_gray,
    rgb_to_lab,
    srgb_to_linear,
)
from ....controls.pins import Colour
from .. import limits, scales
from .blends import following_tones
from .fills import TOLERANCE
from .palette import SPECK, Palette, is_coloured
from .raster import distance

# Gaps, in L*.
SHARED_RANGE = 70.0  # series share it equally, with some to spare at its ends
SPARE = 0.45  # of one gap
GRAY_GAP, GRAY_LINE_GAP = 13.0, 7.0  # from a gray fill, and from a gray line, which may be a mere grid
BACKGROUND_GAP = 26.0  # for a vivid colour; a pale one earns less
VIVID_GAP = 0.35  # of a ΔE
LABELLED_GAP = 15.0  # both of those, for a fill that must stay light under dark text
BLACK_GAP, WHITE_GAP = 17.0, 8.0  # axes and text are there in every figure
BORDER_GAP = 11.0  # between two fills that meet
LEAST_GAP = 8.5  # from a pin, or from a colour whose gray is kept
KEPT_STEP = 0.6  # of the step of lightness to the background, and to a fill that a colour meets
KEPT_SHADE = 0.45  # of the step to black
CLEAR_ORDER = 25.0  # a colour never crosses a gray that is so far from it
LEAST_CONTRAST, GOOD_CONTRAST = 3.15, 4.5  # WCAG ratios for text on a fill

# What a squared L* of shortfall costs, where a squared L* of movement costs 1.
HARD, FIRM, SOFT = 10_000.0, 300.0, 20.0

FEW_SERIES, MOST_SERIES = (
    7,
    10,
)  # beyond the first count specks have to fit in later, and beyond the second all
STRAY = 0.015  # of all that is coloured: a smaller estimated stroke is taken for an artefact
PAPER = ((16.0, 0.08), (28.0, 0.52))  # a background has less than that chroma, and at least that share
DILUTION = 1.4  # JPEG takes about this much chroma from a thin line
PANEL = 12.0  # a colour within this ΔE of the background is a panel
FAINT_TINT = 0.26  # the opacity under which a tint of a series is a wash, such as a legend's box leaves
ROOM_SHARE = 0.85  # of what the limits allow


def palette_tones(palette: Palette, kept: Mapping[Colour, float], *, opposite: bool) -> dict[Colour, float]:
    """The L* of the colours that matter. `kept` ones have theirs already, and need not be in the palette."""
    rule = _Rule(palette, opposite)
    tones = {
        c: kept.get(c, rule.own(c)) for c in palette if c in kept or (rule.is_fixed(c) and rule.is_sure(c))
    }
    absent = [tone for colour, tone in kept.items() if colour not in palette][:MOST_SERIES]
    series, rest = rule.ranks()
    count = len(series) + min(sum(rule.is_gray_series(colour) for colour in tones), 2)
    wanted = {colour: rule.resting_tone(colour) for colour in series if colour not in tones}
    tones |= rule.spaced(wanted, tones, SHARED_RANGE / (max(count, 2) + SPARE), FIRM, absent)
    if free := [colour for colour in rest if colour not in tones]:
        wanted = dict(zip(free, following_tones(palette, tones, free).tolist(), strict=True))
        wanted |= {colour: rule.own(colour) for colour in free if rule.is_panel(colour)}
        gap = min(SHARED_RANGE / (count + len(rest) + SPARE), GRAY_GAP)
        tones |= rule.spaced(wanted, tones, gap, SOFT, [], in_wanted_order=True)
    return tones


def away_from_background(palette: Palette) -> int:
    return _Rule(palette, opposite=False).way if palette else 0


def make_way(
    palette: Palette, tones: Mapping[Colour, float], pinned: Mapping[Colour, float]
) -> dict[Colour, float]:
    """Move the other colours only as far as clears the pins, and keeps them as far apart as they need."""
    rule = _Rule(palette, opposite=False)
    free = sorted(
        (colour for colour in palette if colour not in pinned and not rule.is_fixed(colour)),
        key=tones.__getitem__,
    )
    costs = np.square(_grid() - np.array([tones[colour] for colour in free]).reshape(-1, 1))
    for cost, colour in zip(costs, free, strict=True):
        # What the rule asks of one colour must not push it now, so only a worsening counts.
        own = rule.own_costs(colour, {}, LEAST_GAP)
        cost += np.maximum(own - np.interp(tones[colour], _grid(), own), 0)
        for other in palette.keys() - free:
            gap = min(LEAST_GAP, rule.wanted_gap(colour, other))
            if abs(pinned.get(other, tones[other]) - tones[other]) < 0.5:
                gap = min(gap, abs(tones[colour] - tones[other]))
            cost += FIRM * _shortfall(np.abs(_grid() - pinned.get(other, tones[other])), gap)
    gaps = np.minimum(np.diff([tones[colour] for colour in free]), LEAST_GAP)
    return {**tones, **dict(zip(free, _cheapest_chain(costs, gaps, FIRM), strict=True)), **pinned}


class _Rule:
    def __init__(self, palette: Palette, opposite: bool) -> None:
        self._palette, self._opposite = palette, opposite
        self._index = {colour: index for index, colour in enumerate(palette)}
        self._levels = np.array(list(palette), float).reshape(-1, 3)
        self._lab = rgb_to_lab(self._levels / 255)
        self._apart = np.linalg.norm(self._lab[:, None] - self._lab, axis=2).tolist()
        room = ROOM_SHARE * np.array(limits.room(self._levels.T / 255)) / 255
        self._room = gray_to_lightness(luminance_gray(*self._levels.T / 255) + room).T.tolist()
        papers = [
            colour
            for colour, (_, a, b) in zip(palette, self._lab.tolist(), strict=True)
            if any(math.hypot(a, b) < chroma and palette[colour].share >= share for chroma, share in PAPER)
        ]
        self._background = max(papers, key=lambda colour: palette[colour].share, default=None)
        self.way = 0 if self._background is None else 1 if self.own(self._background) < 45 else -1
        self._coloured_share = sum(palette[c].share for c in palette if not self.is_fixed(c))
        self._tints = self._find_tints()

    def own(self, colour: Colour) -> float:
        return float(self._lab[self._index[colour], 0])

    def is_fixed(self, colour: Colour) -> bool:
        return colour == self._background or not is_coloured(colour)

    def is_sure(self, colour: Colour) -> bool:
        """Whether a colour is more than what resizing, JPEG or anti-aliasing leave at edges."""
        swatch = self._palette[colour]
        if not is_coloured(colour):
            return swatch.share >= SPECK / 2
        if swatch.is_exact or swatch.is_solid:
            return swatch.share >= SPECK / 10
        return swatch.share >= max(SPECK / 2, STRAY * self._coloured_share * (not swatch.is_fill))

    def resting_tone(self, colour: Colour) -> float:
        """Where a series goes if nothing is in its way: a little further from the background."""
        tone = float(scales.clear_of_gray(self._lab[self._index[colour]], self.way))
        return (tone + self.own(colour)) / 2 if self._is_labelled(colour) else tone

    def is_panel(self, colour: Colour) -> bool:
        return (
            self._background is not None
            and self._apart[self._index[self._background]][self._index[colour]] < PANEL
        )

    def is_gray_series(self, colour: Colour) -> bool:
        is_between = BLACK_GAP < self.own(colour) < 100 - BACKGROUND_GAP
        return is_between and self._palette[colour].is_fill and not is_coloured(colour)

    def ranks(self) -> tuple[list[Colour], list[Colour]]:
        """The series, which share the range; and the tints and small things that fit in between them."""
        palette = self._palette
        free = [colour for colour in palette if not self.is_fixed(colour) and self.is_sure(colour)]
        free.sort(key=lambda colour: -palette[colour].share)
        series = [c for c in free if c not in self._tints and not self._is_on_a_series(c)]
        if len(series) > FEW_SERIES:
            series = [colour for colour in series if palette[colour].share >= SPECK][:MOST_SERIES]
        return series, [c for c in free if c not in series and palette[c].share >= SPECK / 2][:MOST_SERIES]

    def wanted_gap(self, one: Colour, other: Colour) -> float:
        """It grows ever more slowly with ΔE, so gaps between neighbours in a chain add up to enough."""
        apart = self._apart[self._index[one]][self._index[other]]
        return min(0.8 * apart, 7 + 0.3 * apart)

    def spaced(
        self,
        wanted: Mapping[Colour, float],
        fixed: Mapping[Colour, float],
        gap: float,
        firmness: float,
        absent: list[float],
        in_wanted_order: bool = False,
    ) -> dict[Colour, float]:
        """Isotonic regression: the tones nearest to `wanted` that clear each other and the `fixed`."""
        order = sorted(wanted, key=wanted.__getitem__) if in_wanted_order else self._in_order(list(wanted))
        costs = np.square(_grid() - np.array([wanted[colour] for colour in order]).reshape(-1, 1))
        for cost, colour in zip(costs, order, strict=True):
            cost *= 1 + 3 * (self._palette[colour].share > 0.6)  # a coloured background gives way last
            cost += self.own_costs(colour, fixed, gap)
            for other, tone in fixed.items():
                if other != self._background:
                    cost += firmness * self._crowding(colour, other, tone, gap)
            for tone in absent:  # a later picture may have both colours
                cost += SOFT * _shortfall(np.abs(_grid() - tone), LEAST_GAP)
        gaps = [self._gap(*pair, gap) for pair in itertools.pairwise(order)]
        return dict(zip(order, _cheapest_chain(costs, np.array(gaps), firmness), strict=True))

    def own_costs(self, colour: Colour, fixed: Mapping[Colour, float], gap: float) -> Array:
        """What a colour's roles ask of it, whatever the other series do."""
        own, swatch, tones = self.own(colour), self._palette[colour], _grid()
        lowest, highest = self._room[self._index[colour]]
        costs = HARD * (_shortfall(tones, lowest) + _shortfall(-tones, -highest))
        costs += FIRM * (
            _shortfall(tones, max(min(own, BLACK_GAP), KEPT_SHADE * own))
            + _shortfall(100 - tones, min(100 - own, WHITE_GAP))
        )
        for text in swatch.text:
            costs += _legibility(own, text, text)
            if abs(own - text) < BACKGROUND_GAP and text > 90:  # white on a pale colour
                costs += FIRM * _shortfall(
                    text - tones,
                    min(VIVID_GAP * np.hypot(*self._lab[self._index[colour], 1:]), BACKGROUND_GAP),
                )
        if (under := swatch.drawn_on) and under in fixed and under != self._background:
            costs += _legibility(own, self.own(under), fixed[under])
        if self._background is not None:
            costs += self._background_costs(colour, self._background, fixed.get(self._background), gap)
        return costs

    def _background_costs(self, colour: Colour, background: Colour, tone: float | None, gap: float) -> Array:
        tone = self.own(background) if tone is None else tone
        step, apart = (
            self.own(colour) - self.own(background),
            self._apart[self._index[colour]][self._index[background]],
        )
        wanted = max(abs(step), VIVID_GAP * apart, self.wanted_gap(colour, background))
        least = max(min(wanted, LABELLED_GAP, 1.25 * gap), KEPT_STEP * abs(step))
        has_side = abs(step) > CLEAR_ORDER or not BACKGROUND_GAP < tone < 100 - BACKGROUND_GAP
        side = np.sign(step if abs(step) > CLEAR_ORDER else 50 - tone)
        distances = side * (_grid() - tone) if has_side else np.abs(_grid() - tone)
        costs = FIRM * _shortfall(distances, least)
        if not self._is_labelled(colour):  # it may be a thin line
            costs += SOFT / 4 * _shortfall(distances, min(wanted, BACKGROUND_GAP))
        if self.way > 0:  # light text on a dark page has little contrast to spare
            firmness = SOFT if self._palette[colour].is_fill else FIRM
            costs += _legibility(self.own(colour), self.own(background), tone) * firmness / HARD
        return costs

    def _gap(self, one: Colour, other: Colour, gap: float) -> float:
        if self._is_labelled(one) and self._is_labelled(other):
            gap = min(gap, LABELLED_GAP)
        meet = other in self._palette[one].touches or one in self._palette[other].touches
        return min(max(gap, BORDER_GAP * meet * (gap < BORDER_GAP - 3)), self.wanted_gap(one, other))

    def _crowding(self, colour: Colour, other: Colour, tone: float, gap: float) -> Array:
        step = self.own(colour) - self.own(other)
        needed = self._gap(colour, other, gap if is_coloured(other) else min(gap, GRAY_GAP))
        if not self._palette[other].is_fill and not is_coloured(other):
            needed = min(needed, GRAY_LINE_GAP)
        elif other in self._palette[colour].touches:
            needed = max(
                needed, KEPT_STEP * abs(step) * (is_coloured(other) or self._palette[other].share > 0.02)
            )
        is_clear = abs(step) > CLEAR_ORDER and abs(tone - self.own(other)) < CLEAR_ORDER / 2
        return _shortfall(np.sign(step) * (_grid() - tone) if is_clear else np.abs(_grid() - tone), needed)

    def _is_labelled(self, colour: Colour) -> bool:
        return any(text < self.own(colour) - CLEAR_ORDER for text in self._palette[colour].text)

    def _is_on_a_series(self, colour: Colour) -> bool:
        under = self._palette[colour].drawn_on
        return under in self._palette and not self.is_fixed(under) and under not in self._tints

    def _in_order(self, colours: list[Colour]) -> list[Colour]:
        """By lightness, with warm colours counted lighter; an ordered ramp by lightness alone."""
        indices = [self._index[colour] for colour in colours]
        lab = self._lab[indices]
        is_ramp = len(colours) >= 4 and scales.is_ordered(self._levels[indices])
        dilution = np.array(
            [1 if self._palette[c].is_exact or self._palette[c].is_fill else DILUTION for c in colours]
        )
        keys = lab[:, 0] + (0 if is_ramp else scales.warmth(lab) * dilution)
        if self._opposite and not is_ramp:  # mirrored about the lightness that like colours share
            alike = np.abs(lab[:, :1] - lab[:, 0]) < 2
            keys = 2 * (alike @ lab[:, 0]) / alike.sum(axis=1) - keys
        return [colours[index] for index in np.argsort(keys, kind="stable")]

    def _find_tints(self) -> set[Colour]:
        """Fills that are a faint wash of another colour over the background."""
        if self._background is None:
            return set()
        from_paper = self._levels - self._background
        opacity = from_paper @ from_paper.T / np.maximum(np.square(from_paper).sum(axis=1), 1)
        is_tint = (opacity > 0) & (opacity < FAINT_TINT) & (np.ptp(self._levels, axis=1) > 30)
        is_tint &= distance(from_paper[:, None], opacity[..., None] * from_paper) <= TOLERANCE
        shares = np.array([swatch.share * self.is_sure(colour) for colour, swatch in self._palette.items()])
        is_tint &= shares[:, None] < shares / 2
        return {
            colour
            for colour, found in zip(self._palette, is_tint.any(axis=1), strict=True)
            if found or self.is_panel(colour)
        }


def _grid() -> Array:
    return np.linspace(0, 100, 201)


def _shortfall(values: Array, least: float) -> Array:
    return np.square(np.maximum(least - values, 0))


def _legibility(own: float, other: float, other_now: float) -> Array:
    """The cost of losing the contrast between text and its fill, one of which has gone to `other_now`."""
    was, against, now = (
        srgb_to_linear(lightness_to_gray(float(tone))) + 0.05 for tone in (own, other, other_now)
    )
    side, costs = (1 if was > against else -1), np.zeros_like(_grid())
    for contrast, firmness in (LEAST_CONTRAST, HARD), (GOOD_CONTRAST, SOFT / 8):
        bound = linear_to_lightness(
            max(now * min(max(was / against, against / was), contrast) ** side - 0.05, 0.0)
        )
        costs += firmness * _shortfall(side * _grid(), side * bound)
    return costs


def _cheapest_chain(costs: Array, gaps: Array, firmness: float) -> list[float]:
    """Dynamic programming: one tone for each row of `costs`, each about its gap above the one before."""
    if not len(costs):
        return []
    tones = _grid()
    rise = (tones[:, None] - tones).astype(np.float32)
    totals, choices = costs[0], []
    for cost, gap in zip(costs[1:], gaps.tolist(), strict=True):
        options = firmness * _shortfall(rise, gap) + totals.astype(np.float32)
        choices.append(options.argmin(axis=1))
        totals = cost + options[np.arange(len(tones)), choices[-1]]
    path = [int(totals.argmin())]
    for choice in reversed(choices):
        path.append(int(choice[path[-1]]))
    return tones[path[::-1]].tolist()
