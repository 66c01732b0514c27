"""What a graphic's palette wishes of its gray. A colour counts by being there, not by its area."""

from __future__ import annotations

from collections.abc import Iterator

from ...lazy import Array, np
from .basis import Basis
from .palette import Palette
from .samples import ramp
from .wishes import FIRM, SOFT, Tones, Wishes, keep_room

NOTICED = 1 / 2500  # the share of a picture from which a colour is no speck
FILLED, UNSURE = (0.35, 0.5), 0.03  # where fills cover less, colours were likely missed, so it has little say
LEAST_SAY = 1.5  # shared by all colours, so that a legend's swatch counts where there is room
GRAY_INK = 0.3  # counts for less, being mostly axes and grid
DISTINCT = (8, 20)  # the ΔE over which two colours come to need different grays
DILUTED = 2.0  # a thin line's true colour is further from the others than its pixels are

# Every two colours get a gap: first one that tells them apart, then a comfortable one if there is room.
# Each tier is (weight, L* for a few colours, L* that many share): better two narrow gaps than a merger.
TIERS = ((30.0, 17.0, 96.0), (200.0, 12.8, 66.0), (120.0, 7.0, 36.0))
COMFORT, COMFORT_GAP, COMFORT_RANGE = 1.6, 32.0, 80.0
ORDER = 0.4  # the weight of keeping their order of lightness
NATURAL_ORDER = (1, 0.02, 0.03)  # by L*, a* and b*: of two equally light colours, the warmer is lighter
CLEAR_ORDER = 20.0  # L*; such an order is never turned, nor one that is most of the colours' difference

# Lines and text stay legible on their ground.
KEEP_INK, KEEP_LONE_INK = 20.0, 200.0
KEEP_TEXT = 10.0  # gray text does so on every fill that it stands on: a pastel box must not turn dark
TEXT_GAP, LINE_GAP = 55.0, 28.0  # what gray text keeps, and what each of many coloured inks keeps
LIFT_INK, PALE_INK = 5.0, 26.0  # a pale ink gains up to this gap
RIM = 1.0  # and an edge's blends stay between ink and ground
SEAM, SEAM_LEEWAY = 6.0, 2.0  # likewise between two fills that touch, where a blend can be a third's colour

# The limits would undo a spacing that broke them, so the loss keeps well inside.
INSIDE, ROOM_SHARE, STEEPEST, SHADING = 45.0, 0.85, 10.0, 0.35
PINNED = 200.0


def palette_wishes(palette: Palette, is_pinned: Array, basis: Basis) -> Wishes:
    colours = palette.colours / 255
    tones = Tones.of(colours, basis)
    coloured = ramp(tones.chroma, 4, 12)
    is_fill = np.arange(len(colours)) < palette.fills
    presence = palette.shares**2 / (palette.shares**2 + NOTICED**2)
    presence = np.maximum(presence, LEAST_SAY / max(len(colours), 6))
    presence *= np.where(is_fill, 1, GRAY_INK + (1 - GRAY_INK) * coloured)
    unpinned = presence * ~is_pinned
    gaps = _gaps(tones, presence, is_fill, coloured, is_pinned)
    inks = _inks(palette, tones, unpinned, coloured, basis)
    wishes = Wishes.joined(
        [
            *gaps,
            *inks,
            _seams(palette, tones, unpinned, basis),
            *_inside_limits(colours, tones, unpinned, basis),
        ]
    )
    sureness = np.interp(palette.shares[is_fill].sum(), FILLED, (UNSURE, 1))
    return wishes._replace(weight=wishes.weight * np.float32(sureness))


def pin_wishes(colours: Array, lightness: Array, basis: Basis) -> Wishes:
    return Tones.of(colours, basis).within(lightness, lightness, PINNED, FIRM)


def _gaps(
    tones: Tones, presence: Array, is_fill: Array, coloured: Array, is_pinned: Array
) -> Iterator[Wishes]:
    first, second = np.triu_indices(len(presence), 1)
    step, both_fills = (tones[first] - tones[second]).upward(), is_fill[second]
    weights = presence[first] * presence[second] / max(presence.sum(), 3)
    pinned = is_pinned[first] | is_pinned[second]
    either = pinned | (step.plain < np.minimum(0.4 * step.size, CLEAR_ORDER))

    alike = 1 - ramp(np.linalg.norm(tones.lab[:, None] - tones.lab, axis=2), *DISTINCT)
    room_taken = presence / np.maximum(alike @ presence, 1)
    crowd = np.maximum(np.where(both_fills, room_taken[is_fill].sum(), room_taken.sum()), 1)
    distinct = ramp(step.size * np.where(both_fills, 1, DILUTED), *DISTINCT)
    for weight, gap, shared in TIERS:
        needed = np.minimum(gap, shared / crowd) * distinct
        yield step.at_least(needed, weight * weights, FIRM, either)
    comfortable = min(COMFORT_GAP, COMFORT_RANGE / (1 + presence @ coloured))
    yield step.at_least(np.minimum(0.8 * step.size, comfortable), COMFORT * weights, SOFT, either)
    natural = step * np.where(step.lab @ NATURAL_ORDER < 0, -1, 1)
    yield natural.at_least(np.clip(0.7 * natural.plain, needed, TEXT_GAP), ORDER * weights * ~pinned, SOFT)


def _inks(palette: Palette, tones: Tones, presence: Array, coloured: Array, basis: Basis) -> Iterator[Wishes]:
    """A fill that is no ink still has edges, mostly with the commonest fill."""
    grounds, is_ink = np.zeros(len(presence), np.intp), np.zeros(len(presence), bool)
    for ink, ground in palette.written[::-1]:
        if ink > ground:  # a gap between two strokes is no ink
            grounds[ink], is_ink[ink] = ground, True
    presence = presence * (presence[grounds] > 0)  # a pinned ground holds no ink to its side
    inks = presence * is_ink
    sides = np.where(tones.plain < tones.plain[grounds], -1, 1)
    step = (tones - tones[grounds]) * sides
    # A lone ink keeps all its contrast. Many must share the range.
    rivals = max(inks @ coloured, 1)
    kept = np.where(coloured > 0.5, max(LINE_GAP, 100 / rivals), TEXT_GAP)
    weights = inks * (KEEP_INK + KEEP_LONE_INK * coloured * ramp(np.asarray(rivals), 2, 1.3))
    either = step.plain < DISTINCT[0]
    yield step.at_least(np.minimum(step.plain, kept), weights, FIRM, either)
    yield step.at_least(np.minimum(step.size, PALE_INK), LIFT_INK * inks / max(inks.sum(), 1), FIRM, either)
    text, boxes = palette.written.T
    reading = (tones[text] - tones[boxes]).upward()
    weights = presence[text] * presence[boxes] * (1 - coloured[text]) / GRAY_INK
    yield reading.at_least(np.minimum(0.75 * reading.plain, TEXT_GAP), KEEP_TEXT * weights, FIRM)
    clear = RIM * presence * ramp(step.plain, *DISTINCT)
    for share in 0.25, 0.5, 0.75:
        blend = Tones.of((share * palette.colours + (1 - share) * palette.colours[grounds]) / 255, basis)
        yield ((blend - tones[grounds]) * sides).at_least(0, clear, FIRM)
        yield ((tones - blend) * sides).at_least(0, clear, FIRM)


def _seams(palette: Palette, tones: Tones, presence: Array, basis: Basis) -> Wishes:
    one, other = palette.touching.repeat(3, axis=0).T
    share = np.tile(np.array([0.25, 0.5, 0.75], np.float32), len(palette.touching))
    colours = palette.colours[one] * share[:, None] + palette.colours[other] * (1 - share[:, None])
    step = tones[one] - tones[other]
    bend = Tones.of(colours / 255, basis) - tones[other] - step * share
    leeway = np.maximum(np.abs(step.plain), TIERS[1][1]) * np.minimum(share, 1 - share) + SEAM_LEEWAY
    return bend.within(-leeway, leeway, SEAM * presence[one] * presence[other], FIRM)


def _inside_limits(colours: Array, tones: Tones, presence: Array, basis: Basis) -> Iterator[Wishes]:
    yield keep_room(colours, basis, ROOM_SHARE, INSIDE * (presence > 0))
    rows = np.tile(np.arange(len(colours)), 6)
    nudges = np.vstack([np.eye(3), -np.eye(3)]).repeat(len(colours), axis=0) / 16  # one cell of the lattice
    slope = Tones.of(np.clip(colours[rows] + nudges, 0, 1), basis) - tones[rows]
    yield slope.stay(STEEPEST, INSIDE / 5 * presence[rows], FIRM)
    for shade in 0.4, 0.7:
        step = tones - Tones.of(colours * shade, basis)
        yield step.at_least(SHADING * step.plain, INSIDE / 5 * presence, FIRM)
