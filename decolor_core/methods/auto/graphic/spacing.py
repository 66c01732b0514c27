"""The rule that gives a palette its grays. It looks at colours and their roles, not at the kind of chart.

Colours are put in order, and each gets the tone nearest to its own that leaves the gaps below: an isotonic
regression. Where the gaps cannot all be had, their shortfalls are shared by least squares.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from functools import cache

from ...._shared.lazy import Array, np
from ....color import (
    lightness_to_gray,
    linear_to_lightness,
    srgb_to_linear,
)
from ....controls.pins import Colour
from .palette import is_coloured
from .roles import CLEAR_ORDER, Roles

Tones = dict[Colour, float]

# Gaps, in L*.
SHARED_RANGE, SPARE = 70.0, 0.45  # series share the range equally, with so much of one gap to spare
PLAIN_GAP = 11.5  # that nobody misses; many series ask for it too, and so use all the room that there is
BACKGROUND_GAP, PER_DIFFERENCE = 26.0, 0.35  # for a vivid colour; a pale one earns so much a ΔE
LABELLED_GAP = 15.0  # is enough for a fill that has to stay light under dark text
BLACK_GAP, WHITE_GAP = 17.0, 8.0  # axes and text are there in every figure
GRAY_GAP, GRAY_LINE_GAP = 13.0, 7.0  # from a gray fill, and from a gray line, which may be a mere grid
BORDER_GAP = 11.0  # between two fills that meet
LEAST_GAP = 8.5  # from a pin, or from a colour of an earlier picture
KEPT_STEP, KEPT_SHADE = 0.6, 0.45  # of the step to the background or to a neighbour; and of that to black
LEAST_CONTRAST, GOOD_CONTRAST = 3.15, 4.5  # WCAG ratios for text on a fill

# What a squared L* of shortfall costs, where a squared L* of movement costs 1.
HARD, FIRM, SOFT, SLIGHT = 10_000.0, 300.0, 20.0, 4.0


def series_tones(roles: Roles, fixed: Tones, absent: Iterable[float], *, opposite: bool) -> Tones:
    """The L* of the series that are not `fixed`. They also avoid tones of colours that are `absent` here."""
    order = roles.in_order([colour for colour in roles.series if colour not in fixed], opposite=opposite)
    wanted = {colour: roles.resting_tone(colour) for colour in order}
    return _spaced(roles, wanted, fixed, max(_equal_gap(roles, 0), PLAIN_GAP), FIRM, list(absent))


def minor_tones(roles: Roles, wanted: Tones, fixed: Tones) -> Tones:
    """The L* of tints and small things, which fit in between the `fixed` ones."""
    wanted = {
        colour: roles.own(colour) if roles.is_panel(colour) else tone for colour, tone in wanted.items()
    }
    gap = min(_equal_gap(roles, len(roles.minor)), GRAY_GAP)
    return _spaced(roles, dict(sorted(wanted.items(), key=lambda item: item[1])), fixed, gap, SOFT, [])


def legible_tones(roles: Roles, tones: Tones) -> Tones:
    """Each tone, moved only as far as its text needs."""
    costs = {colour: np.square(_grid() - tone) + _text_costs(roles, colour) for colour, tone in tones.items()}
    return {colour: float(_grid()[cost.argmin()]) for colour, cost in costs.items()}


def make_way(roles: Roles, tones: Tones, pinned: Mapping[Colour, float]) -> Tones:
    """Move the other colours only as far as clears the pins, and keeps them apart."""
    fixed = {colour: tones[colour] for colour in roles.fixed if colour in tones} | dict(pinned)
    free = sorted(tones.keys() - fixed.keys(), key=lambda colour: (tones[colour], colour))
    costs = []
    for colour in free:
        # What the rule has settled must not push a colour now, so only a worsening counts.
        own = _own_costs(roles, colour, {}, LEAST_GAP)
        cost = np.square(_grid() - tones[colour]) + np.maximum(
            own - np.interp(tones[colour], _grid(), own), 0
        )
        for other, tone in fixed.items():
            gap = min(
                LEAST_GAP,
                _earned_gap(roles, colour, other),
                abs(tones[colour] - tones[other]) + abs(tone - tones[other]),
            )
            cost += FIRM * _shortfall(np.abs(_grid() - tone), gap)
        costs.append(cost)
    gaps = [min(tones[other] - tones[one], LEAST_GAP) for one, other in itertools.pairwise(free)]
    return fixed | dict(zip(free, _cheapest_chain(costs, gaps, FIRM), strict=True))


def _equal_gap(roles: Roles, others: int) -> float:
    grays = sum(
        colour == roles.gray_series
        or (roles.palette[colour].is_fill and BLACK_GAP < roles.own(colour) < 100 - BACKGROUND_GAP)
        for colour in roles.fixed
        if not is_coloured(colour)
    )
    return SHARED_RANGE / (max(len(roles.series) + min(grays, 2) + others, 2) + SPARE)


def _earned_gap(roles: Roles, one: Colour, other: Colour) -> float:
    """It grows ever more slowly with ΔE, so the gaps between neighbours in a chain add up to enough."""
    difference = roles.difference(one, other)
    return min(0.8 * difference, 6 + 0.4 * difference)


def _gap(roles: Roles, one: Colour, other: Colour, equal_gap: float) -> float:
    if roles.is_labelled(one) and roles.is_labelled(other):
        equal_gap = min(equal_gap, LABELLED_GAP)
    if roles.touch(one, other) and equal_gap < LEAST_GAP:
        equal_gap = BORDER_GAP
    return min(equal_gap, _earned_gap(roles, one, other))


def _spaced(
    roles: Roles, wanted: Tones, fixed: Tones, gap: float, firmness: float, absent: list[float]
) -> Tones:
    """The tones nearest to `wanted`, in its order, that clear each other and the `fixed` ones."""
    costs = []
    for colour, tone in wanted.items():
        inertia = 4 if roles.palette[colour].share > 0.6 else 1  # a vivid background gives way last
        cost = inertia * np.square(_grid() - tone) + _own_costs(roles, colour, fixed, gap)
        for other in fixed:
            if other != roles.background:
                cost += firmness * _crowding(roles, colour, other, fixed[other], gap)
        for taken in absent:  # a later picture may have both colours
            cost += SOFT * _shortfall(np.abs(_grid() - taken), LEAST_GAP)
        costs.append(cost)
    gaps = [_gap(roles, one, other, gap) for one, other in itertools.pairwise(wanted)]
    return dict(zip(wanted, _cheapest_chain(costs, gaps, firmness), strict=True))


def _own_costs(roles: Roles, colour: Colour, fixed: Tones, gap: float) -> Array:
    """What a colour's roles ask of it, whatever the other series do."""
    own, tones, (lowest, highest) = roles.own(colour), _grid(), roles.room(colour)
    costs = HARD * (_shortfall(tones, lowest) + _shortfall(-tones, -highest)) + _text_costs(roles, colour)
    costs += FIRM * _shortfall(tones, max(min(own, BLACK_GAP), KEPT_SHADE * own))
    costs += FIRM * _shortfall(100 - tones, min(100 - own, WHITE_GAP))
    if (under := roles.palette[colour].drawn_on) and under in fixed and under != roles.background:
        costs += _legibility(own, roles.own(under), fixed[under])
    if (background := roles.background) is not None:
        costs += _background_costs(
            roles, colour, background, fixed.get(background, roles.own(background)), gap
        )
    return costs


def _text_costs(roles: Roles, colour: Colour) -> Array:
    own, costs = roles.own(colour), np.zeros_like(_grid())
    for text in roles.palette[colour].text:
        costs += _legibility(own, text, text)
        if own < text < own + BACKGROUND_GAP:  # white on a pale colour reads by hue alone
            costs += FIRM * _shortfall(
                text - _grid(), min(PER_DIFFERENCE * roles.chroma(colour), BACKGROUND_GAP)
            )
    return costs


def _background_costs(roles: Roles, colour: Colour, background: Colour, tone: float, gap: float) -> Array:
    step = roles.own(colour) - roles.own(background)
    wanted = max(
        abs(step),
        PER_DIFFERENCE * roles.difference(colour, background),
        _earned_gap(roles, colour, background),
    )
    has_side = abs(step) > CLEAR_ORDER or not BACKGROUND_GAP < tone < 100 - BACKGROUND_GAP
    side = np.sign(step if abs(step) > (2 if roles.is_panel(colour) else CLEAR_ORDER) else 50 - tone)
    distances = side * (_grid() - tone) if has_side else np.abs(_grid() - tone)
    kept = max(KEPT_STEP * abs(step), min(abs(step), PLAIN_GAP))
    costs = FIRM * _shortfall(distances, max(min(wanted, LABELLED_GAP, 1.1 * gap), kept))
    if not roles.is_labelled(colour):  # it may be a thin line
        costs += SLIGHT * _shortfall(distances, min(wanted, BACKGROUND_GAP))
    if roles.outward > 0:  # light text on a dark page has little contrast to spare
        firmness = SOFT if roles.palette[colour].is_fill else FIRM
        costs += _legibility(roles.own(colour), roles.own(background), tone) * firmness / HARD
    return costs


def _crowding(roles: Roles, colour: Colour, other: Colour, tone: float, gap: float) -> Array:
    """The shortfall from a colour whose tone is settled."""
    step, swatch = roles.own(colour) - roles.own(other), roles.palette[other]
    is_series = is_coloured(other) or other == roles.gray_series
    needed = _gap(roles, colour, other, gap if is_series else min(gap, GRAY_GAP))
    if not swatch.is_fill and not is_series:
        needed = min(needed, GRAY_LINE_GAP)
    elif roles.touch(colour, other) and (is_coloured(other) or swatch.share > 0.02):
        needed = max(needed, KEPT_STEP * abs(step))
    has_side = abs(step) > CLEAR_ORDER and abs(tone - roles.own(other)) < CLEAR_ORDER / 2
    if roles.are_shades(colour, other):
        needed, has_side = max(needed, min(KEPT_STEP * abs(step), GRAY_GAP)), abs(step) > 2
    return _shortfall(np.sign(step) * (_grid() - tone) if has_side else np.abs(_grid() - tone), needed)


def _legibility(own: float, other: float, other_now: float) -> Array:
    """The cost of losing the contrast between text and its fill, one of which has gone to `other_now`."""
    was, against, now = (
        srgb_to_linear(lightness_to_gray(float(tone))) + 0.05 for tone in (own, other, other_now)
    )
    side, had = (1, was / against) if was > against else (-1, against / was)
    costs = np.zeros_like(_grid())
    for contrast, firmness in (LEAST_CONTRAST, HARD), (GOOD_CONTRAST, SLIGHT / 2):
        bound = linear_to_lightness(max(now * min(had, contrast) ** side - 0.05, 0.0))
        costs += firmness * _shortfall(side * _grid(), side * bound)
    return costs


@cache
def _grid() -> Array:
    """The tones that are tried."""
    return np.linspace(0, 100, 201)


def _shortfall(values: Array, least: float) -> Array:
    return np.square(np.maximum(least - values, 0))


def _cheapest_chain(costs: list[Array], gaps: list[float], firmness: float) -> list[float]:
    """Dynamic programming: one tone for each of the `costs`, each about its gap above the one before."""
    if not costs:
        return []
    tones = _grid()
    rises = np.concatenate([tones[::-1], -tones[1:]])
    totals, choices = costs[0], []
    for cost, gap in zip(costs[1:], gaps, strict=True):
        # Row i, column j: the cost of rising from tone j to tone i.
        steps = np.lib.stride_tricks.sliding_window_view(firmness * _shortfall(rises, gap), len(tones))[::-1]
        options = steps + totals
        choices.append(options.argmin(axis=1))
        totals = cost + options[np.arange(len(tones)), choices[-1]]
    path = [int(totals.argmin())]
    for choice in reversed(choices):
        path.append(int(choice[path[-1]]))
    return tones[path[::-1]].tolist()
