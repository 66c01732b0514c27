"""The fit, from end to end: samples, a basis, the loss, the solver and the limits."""

from __future__ import annotations

from collections.abc import Iterable

from ...color import gray_to_lightness, luminance_gray, rgb_to_lab
from ...intake import Picture
from ...lattice import interpolate, node_luminance
from ...lazy import Array, np
from ...pins import NEUTRAL, Colour
from ...pins import parse as parse_pins
from ...sampling import Pool, Sample, pool
from . import limits, solver
from .basis import TILT, Basis
from .loss import scene_wishes
from .palette import Palette, find_palette
from .samples import PAIRS, Pairs, draw_pairs
from .series import NATURAL_ORDER, palette_wishes, pin_wishes
from .spots import HALO, MOST_SPOTS, distance, draw_spots
from .wishes import Wishes

START = 30.0  # L* by which a start lightens the purest colours of one hue
START_HUES = 6
START_LIFT = 10.0  # L* by which two more starts lighten and darken every colour
DRAWS, SHUFFLES = 300, 27  # other orders of a palette that are tried, and how many of them race
SHUFFLE, SPACING = 10.0, 10.0  # L* by which their colours are shuffled, and then set apart
# Mirror images score almost alike. These shares of the cost decide, so that a copy chooses alike.
RESTLESS, COOL = 0.01, 0.04  # for any but the mildest start; more for one that darkens warm colours


def fit_offsets(
    pictures: Iterable[Picture], *, opposite: bool, pins: str = "", guide: Array | None = None
) -> Array:
    """Offsets at strength 1, in levels at the nodes. An earlier result as `guide` keeps its polarity."""
    pairs, palette = _gather(pictures)
    if not len(pairs.anywhere.values):
        return np.zeros_like(node_luminance())
    pinned = parse_pins(pins)
    pin_colours = np.array(list(pinned), np.float32).reshape(-1, 3)
    is_pinned = distance(palette.colours[:, None], pin_colours).min(axis=1, initial=255) <= HALO
    series = palette.colours[(np.ptp(palette.colours, axis=1) >= NEUTRAL) & ~is_pinned] / 255
    seen = _colours_seen(pairs)
    basis = Basis(np.vstack([series, pin_colours / 255]), seen)

    held = pin_wishes(pin_colours / 255, np.array(list(pinned.values())), basis)
    drawn = Wishes.joined([held, palette_wishes(palette, is_pinned, basis)])
    scene = Wishes.joined(scene_wishes(pairs, basis))
    colours = np.vstack([series, seen.values[::8]])
    if guide is not None:
        heights = solver.follow(
            Wishes.joined([drawn, scene]), basis.heights_for(colours, _shifts(guide, colours))
        )
    else:
        heights = solver.race(drawn, scene, *_starts(basis, colours, series, drawn))
        if opposite:
            heights = solver.follow(Wishes.joined([drawn, scene]), -heights)
    return limits.enforce(basis.offsets(heights))


def palette_of(pictures: Iterable[Picture]) -> list[Colour]:
    palette = find_palette(pool(map(draw_spots, pictures)))
    colours = palette.colours.round().astype(int).tolist() if palette.is_graphic else []
    return [(red, green, blue) for red, green, blue in colours]


def _gather(pictures: Iterable[Picture]) -> tuple[Pairs, Palette]:
    pools, spots = [Pool(8 * PAIRS) for _ in Pairs._fields], Pool(4 * MOST_SPOTS)
    presences = []
    for picture in pictures:
        pairs = draw_pairs(picture)
        for kind, sample in zip(pools, pairs, strict=True):
            kind.add(sample)
        presences.append([sample.weights.sum() for sample in pairs])
        spots.add(draw_spots(picture))
    joined = zip((kind.joined() for kind in pools), np.mean(presences, axis=0), strict=True)
    pairs = Pairs(
        *(Sample(values, weights * total / max(weights.sum(), 1)) for (values, weights), total in joined)
    )
    return pairs, find_palette(spots.joined())


def _colours_seen(pairs: Pairs) -> Sample:
    kinds = pairs.lost, pairs.kept, pairs.anywhere
    colours = [sample.values[:, 0] for sample in kinds] + [pairs.lost.values[:, 1]]
    return Sample(np.vstack(colours), np.concatenate([sample.weights for sample in (*kinds, pairs.lost)]))


def _shifts(offsets: Array, colours: Array) -> Array:
    plain = luminance_gray(*colours.T)
    return gray_to_lightness(plain + interpolate(offsets, colours.T) / 255) - gray_to_lightness(plain)


def _orders(lab: Array) -> Array:
    """Rows of shifts that space the colours: in their natural order, and then in shuffled ones."""
    lightness = lab[:, 0]
    noise = np.random.default_rng(0).normal(0, SHUFFLE, (len(lab), DRAWS)) * (np.arange(DRAWS) > 0)
    tones = lab @ NATURAL_ORDER + noise.T
    ranks = tones.argsort(axis=1).argsort(axis=1)
    gaps = np.arange(len(lightness)) * min(SPACING, 60 / len(lightness))
    crowded = np.sort(tones, axis=1) - gaps
    rising, falling = (
        np.maximum.accumulate(crowded, axis=1),
        np.minimum.accumulate(crowded[:, ::-1], axis=1)[:, ::-1],
    )
    return np.take_along_axis((rising + falling) / 2 + gaps, ranks, axis=1) - lightness


def _starts(basis: Basis, colours: Array, series: Array, drawn: Wishes) -> tuple[Array, Array]:
    """Rows of heights, and the handicap of each."""
    turns = np.arange(START_HUES) * 2 * np.pi / START_HUES  # from orange
    tilts = np.zeros((START_HUES, basis.size))
    tilts[:, :2] = START / TILT * np.transpose([np.cos(turns + np.pi / 4), np.sin(turns + np.pi / 4)])
    others = basis.heights_for(colours, np.outer([START_LIFT, -START_LIFT], np.ptp(colours, axis=1) > 0.1))
    favourite = tilts[0] / 2
    if len(series) > 1:
        orders = basis.heights_for(series, _orders(rgb_to_lab(series))).astype(np.float32)
        promising = np.argsort(solver.cost(drawn, orders), kind="stable")[:SHUFFLES]
        favourite, others = orders[0], np.vstack([others, orders[promising]])
    handicaps = RESTLESS + COOL * np.append((1 - np.cos(turns)) / 2, np.ones(len(others)))
    return np.vstack([favourite, tilts, others]), np.append(0, handicaps)
