"""The fit, from end to end: samples, a basis, the loss, the solver and the limits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..._shared.lazy import Array, np
from ...color import gray_to_lightness, luminance_gray
from ...controls.pins import NEUTRAL, Colour
from ...controls.pins import parse as parse_pins
from ...intake import CheckedImage
from ...maps.lattice import Lattice, corners, interpolate, node_luminance
from ...maps.memory import Memory
from ...sampling import Pool, Sample
from . import limits, solver
from .basis import Basis
from .loss import scene_wishes
from .palette import Palette, find_palette
from .samples import PAIRS, Pairs, draw_pairs
from .series import palette_wishes
from .spots import HALO, MOST_SPOTS, distance, draw_spots
from .starts import arrange
from .wishes import FIRM, Tones, Wishes

PINNED = (3000.0, FIRM)  # outweighs every other wish, so that the other colours make way
STEPS = 7  # of the solver; more move the gray by under a level


def fit_offsets(
    pairs: Pairs, palette: Palette, *, opposite: bool, pins: str = "", guide: Array | None = None
) -> Array:
    """Offsets at strength 1, in levels at the nodes. An earlier result as `guide` keeps its polarity."""
    if not len(pairs.anywhere.values):
        return np.zeros_like(node_luminance())
    pinned = parse_pins(pins)
    pin_colours = np.array(list(pinned), np.float32).reshape(-1, 3)
    is_pinned = distance(palette.colours[:, None], pin_colours).min(axis=1, initial=255) <= HALO
    series = palette.colours[(np.ptp(palette.colours, axis=1) >= NEUTRAL) & ~is_pinned] / 255
    seen = _colours_seen(pairs)
    basis = Basis(np.vstack([series, pin_colours / 255]), seen)

    scene, few = scene_wishes(pairs, basis)
    pin_grays = np.array(list(pinned.values()))
    held = [Tones.of(pin_colours / 255, basis).within(pin_grays, pin_grays, PINNED, 1)] if pinned else []
    drawn = Wishes.joined([few, *held, *palette_wishes(palette, is_pinned, basis)]).thinned()
    wishes, colours = Wishes.joined([drawn, scene.thinned()]), np.vstack([series, seen.values[::8]])
    if guide is None:
        heights = solver.descend(wishes, arrange(drawn, scene, basis, colours, series), STEPS)
    else:
        heights = basis.heights_for(colours, _shifts(guide, colours)[None])
    if opposite or guide is not None:
        heights = -heights if guide is None else heights
        heights = solver.descend(solver.held_to(wishes, heights[0]), heights, 2 * STEPS)
    return limits.enforce(basis.offsets(heights[0]))


class Fit(NamedTuple):
    memory: Memory


class Analysis:
    def __init__(self, pictures: Iterable[CheckedImage]) -> None:
        self._pairs, self._palette = _gather(pictures)
        colours = self._palette.colours.round().astype(int).tolist()
        self.colours: list[Colour] = list(map(tuple, colours)) if self._palette.is_graphic else []

    def fit(self, like: Memory | None, *, opposite: bool) -> Fit:
        guide = like.lattice.levels if like else None
        offsets = fit_offsets(self._pairs, self._palette, opposite=opposite and not like, guide=guide)
        seen = np.zeros(len(offsets), bool)
        seen[corners(np.vstack([_colours_seen(self._pairs).values, self._palette.colours / 255]).T)[0]] = True
        if like:
            offsets, seen = (
                limits.enforce(np.where(like.seen, like.lattice.levels, offsets)),
                seen | like.seen,
            )
        return Fit(Memory(Lattice.from_levels(offsets), seen))


def _gather(pictures: Iterable[CheckedImage]) -> tuple[Pairs, Palette]:
    pools, spots = [Pool(8 * PAIRS) for _ in Pairs._fields], Pool(4 * MOST_SPOTS)
    presences = []
    for picture in pictures:
        pairs = draw_pairs(picture)
        for kind, sample in zip(pools, pairs, strict=True):
            kind.add(sample)
        presences.append([sample.weights.sum() for sample in pairs])
        spots.add(draw_spots(picture))
    joined = zip((kind.joined() for kind in pools), np.mean(presences, axis=0), strict=True)
    samples = (Sample(values, weights * total / max(weights.sum(), 1)) for (values, weights), total in joined)
    return Pairs(*samples), find_palette(spots.joined())


def _colours_seen(pairs: Pairs) -> Sample:
    kinds = pairs.lost, pairs.kept, pairs.anywhere
    colours = [sample.values[:, 0] for sample in kinds] + [pairs.lost.values[:, 1]]
    return Sample(np.vstack(colours), np.concatenate([sample.weights for sample in (*kinds, pairs.lost)]))


def _shifts(offsets: Array, colours: Array) -> Array:
    plain = luminance_gray(*colours.T)
    return gray_to_lightness(plain + interpolate(offsets, colours.T) / 255) - gray_to_lightness(plain)
