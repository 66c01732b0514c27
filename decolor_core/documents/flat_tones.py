"""The L* of a page's flat colours: `auto`'s palette rule, and what overrules a tone that is already taken."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import combinations

from .._shared.lazy import np
from ..color import lightness_to_gray, rgb_to_lab, srgb_to_linear
from ..controls.pins import Colour
from ..methods.auto.graphic.blends import following_tones
from ..methods.auto.graphic.palette import Palette, Swatch, is_coloured
from ..methods.auto.graphic.roles import Roles
from ..methods.auto.graphic.spacing import minor_tones, series_tones
from .page_palette import own_tone

Tones = dict[Colour, float]

MOST_SERIES = 12  # more flat colours than this are a scale or an illustration
_SMALL_PRINT = (40, 40, 40)  # about how black text looks; a dark colour must keep clear of that too
_DISTINCT, _VIVID = 20, 40  # ΔE: colours that must not merge, and a colour that stands out from its paper
_MERGED, _FAINT = 6.0, 14.5  # L*: between two series, and between a thin one and its paper
_LEGIBLE = 3.1  # WCAG's contrast ratio of 3, and some for rounding
_TINT_GAP = 14.0  # L* between translucent series, times their opacity
_SHEER, _NEARLY_OPAQUE = 0.7, 0.9  # opacities
_UNDER_LABELS = 30.0  # L* from the ink, which a nearly opaque paint keeps so that a label shows on it
_FROM_PAPER = 25.0  # L*, for a translucent series to show at all


def placed(palette: Palette, kept: Tones, opacity: Mapping[Colour, float], opposite: bool) -> Tones:
    """Tones for the colours that matter, around the `kept` ones, which need not be in the palette."""
    if (0, 0, 0) in opacity and own_tone(next(iter(palette))) > 50 and len(palette) <= MOST_SERIES:
        palette = palette | {_SMALL_PRINT: Swatch(0.01, is_fill=True, is_exact=True)}
    tones = _by_the_rule(palette, kept, opposite)
    return tones | spread_translucent(palette, {c: t for c, t in tones.items() if c not in kept}, opacity)


def _by_the_rule(palette: Palette, kept: Tones, opposite: bool) -> Tones:
    roles = Roles(palette)
    tones = {colour: roles.own(colour) for colour in roles.fixed}
    tones |= {colour: tone for colour, tone in kept.items() if colour in palette}
    absent = [tone for colour, tone in kept.items() if colour not in palette][:MOST_SERIES]
    tones |= series_tones(roles, tones, absent, opposite=opposite)
    if rest := [colour for colour in roles.minor if colour not in tones]:
        wanted = dict(zip(rest, following_tones(palette, tones, rest).tolist(), strict=True))
        tones |= minor_tones(roles, wanted, tones)
    return tones


def spread_translucent(palette: Palette, tones: Tones, opacity: Mapping[Colour, float]) -> Tones:
    """Wider gaps, in the same order, for series whose tints would be too alike."""
    paper = next(iter(palette))
    series = sorted((c for c in tones if is_coloured(c) and c != paper), key=tones.__getitem__)
    faint, margin = [c for c in series if opacity.get(c, 1) < _SHEER], _MERGED + 1
    if len(faint) < 2:
        series = [c for c in series if abs(own_tone(c) - own_tone(paper)) >= _FAINT]  # the rest are panels
        faint, margin = [c for c in series if opacity.get(c, 1) < _NEARLY_OPAQUE], _UNDER_LABELS
    if not 2 <= len(faint) <= MOST_SERIES // 2:
        return {}
    low, high = (
        (margin, own_tone(paper) - _FROM_PAPER)
        if own_tone(paper) > 50
        else (own_tone(paper) + _FROM_PAPER, 100 - margin)
    )
    faintest = min(map(opacity.__getitem__, faint))
    overlap = own_tone(paper) > 50 and any(
        opacity[c] < _SHEER and palette[c].lies_on for c in faint if c in palette
    )
    if overlap:  # the lightest paint must darken the tint of the darkest, by one more gap
        tint = low + (1 - faintest) * (own_tone(paper) - low)
        high = min(high, tint - (tint - low) / len(faint))
    gap = min(_TINT_GAP / faintest, (high - low) / (len(faint) - 1))
    is_clear = all(abs(tones[colour] - own_tone(paper)) >= _FROM_PAPER for colour in faint)
    if is_clear and not overlap and np.diff([tones[colour] for colour in faint]).min() >= gap:
        return {}
    span = gap * (len(faint) - 1)
    start = min(max(sum(map(tones.__getitem__, faint)) / len(faint) - span / 2, low), high - span)
    return {colour: start + gap * index for index, colour in enumerate(faint)}


def repaired(palette: Palette, tones: Tones, movable: Collection[Colour], opposite: bool) -> Tones:
    """New tones for those of `movable` that hide text or merge here. Earlier ones are the first to move."""
    best, faults = tones, _faults(palette, tones)
    for colour in movable if faults else ():
        if any(colour in fault for fault in faults):
            others = {other: tone for other, tone in best.items() if other != colour and other in palette}
            trial = best | {colour: _alone(palette, others, colour, opposite)}
            if len(left := _faults(palette, trial)) < len(faults):
                best, faults = trial, left
    return {colour: tone for colour, tone in best.items() if tone != tones[colour]}


def _alone(palette: Palette, others: Tones, colour: Colour, opposite: bool) -> float:
    """The rule's tone for one colour. Among very many it would count for nothing, so only some stay."""
    paper, *rest = palette
    near = [c for c in rest if c != colour and (len(rest) <= MOST_SERIES or c == palette[colour].drawn_on)]
    few = {each: palette[each] for each in (paper, colour, *near)}
    kept = {each: others[each] for each in few if each in others}
    return _by_the_rule(few, kept, opposite).get(colour, own_tone(colour))


def _faults(palette: Palette, tones: Tones) -> list[tuple[Colour, ...]]:
    """The colours in each fault. Lost text is listed thrice, as it is worse than two series that merge."""
    own = {colour: own_tone(colour) for colour in palette}
    now = {colour: tones.get(colour, own[colour]) for colour in palette}
    lab = dict(zip(palette, rgb_to_lab(np.array(list(palette)) / 255), strict=True))
    paper = next(iter(palette))
    faults: list[tuple[Colour, ...]] = []
    for colour, swatch in palette.items():
        for text in swatch.text:
            faults += [(colour,)] * 3 * _is_lost(own[colour], text, now[colour], text)
        if (under := swatch.drawn_on) and under in palette and under != paper:
            faults += [(colour, under)] * 3 * _is_lost(own[colour], own[under], now[colour], now[under])
        elif under == paper and np.linalg.norm(lab[colour] - lab[paper]) >= _VIVID:
            faults += [(colour,)] * 3 * (abs(now[colour] - now[paper]) < _FAINT)
    if (count := sum(map(is_coloured, palette))) <= MOST_SERIES:
        gap = min(_MERGED, 40 / max(count, 1))
        faults += [
            (one, other)
            for one, other in combinations(palette, 2)
            if abs(now[one] - now[other]) < gap and np.linalg.norm(lab[one] - lab[other]) >= _DISTINCT
        ]
    return faults


def _is_lost(one: float, other: float, one_now: float, other_now: float) -> bool:
    """Whether text has less contrast than it needs, and clearly less than it had."""
    was, now = _contrast(one, other), _contrast(one_now, other_now)
    return now < min(_LEGIBLE, was if was > 3 else 0.9 * was)


def _contrast(one: float, other: float) -> float:
    darker, lighter = sorted(srgb_to_linear(lightness_to_gray(float(tone))) + 0.05 for tone in (one, other))
    return lighter / darker
