"""Photographs and paintings: the offsets that minimise a loss over pairs of their colours."""

from __future__ import annotations

from ...._shared.lazy import Array, np
from ....color import gray_to_lightness, luminance_gray
from ....sampling import Sample
from ..interpolation import Points
from . import solver
from .basis import TILT, Basis
from .loss import scene_penalties
from .pairs import PairPool, Pairs
from .penalties import FIRM, Penalties, Tones

__all__ = ["PairPool", "colours_seen", "fit"]

MOST_HELD = 12  # get a patch of their own
HELD = (3000.0, FIRM)  # outweighs every other term, so that the photograph makes way for a chart beside it
STEPS = 7  # of the solver; more move the gray by under a level
ROUGH_STEPS, THINNED = 5, 3  # before those, on one pair in so many

# The loss has many local minima, so the start decides which colours go light.
HUES, START = 12, 31.0  # a start lightens the purest colours of one hue by so many L*
LIFT = 7.5  # and may lighten or darken every colour by so many
COOL = 60.0  # the cost of darkening warm colours, which parts starts that would tie
BLENDED = 0.013  # starts whose costs differ by about this share are blended, so that a near tie makes no jump


def fit(
    pairs: Pairs, held: Points, start: Points | None, *, keep_signs: bool, opposite: bool, is_figure: bool
) -> Array:
    """Offsets in levels at the nodes, before the limits.

    The `held` colours keep their offsets. The solver sets out from `start`, or else from the best tilt.
    """
    seen = colours_seen(pairs)
    basis = Basis(held.colours[:MOST_HELD], seen)
    sampled, few = scene_penalties(pairs, basis, is_figure)
    tones = _lightness(held.colours, held.offsets)
    few = Penalties.joined([few, Tones.of(held.colours, basis).within(tones, tones, HELD, 1)]).thinned()
    some, every = sampled.thinned(THINNED), Penalties.joined([few, sampled.thinned()])
    if start is None:
        heights = _best_tilt(some, basis, seen.values[::8])
    else:
        shifts = _lightness(start.colours, start.offsets) - _lightness(start.colours, 0)
        heights = basis.heights_for(start.colours, shifts[None])[0]
    if not keep_signs:
        heights = solver.descend(Penalties.joined([few, some]), heights, ROUGH_STEPS)
        heights = solver.descend(every, heights, STEPS)
        if not opposite:
            return basis.offsets(heights)
        heights = -heights
    return basis.offsets(solver.descend(solver.with_signs_of(every, heights), heights, 2 * STEPS))


def _best_tilt(penalties: Penalties, basis: Basis, colours: Array) -> Array:
    turns = np.arange(HUES) * 2 * np.pi / HUES  # from orange
    tilts = np.zeros((HUES + 1, basis.size))
    tilts[1:, :2] = START / TILT * np.transpose([np.cos(turns + np.pi / 4), np.sin(turns + np.pi / 4)])
    lifts = basis.heights_for(colours, np.outer([0, LIFT, -LIFT], np.ptp(colours, axis=1) > 0.1))
    starts = (tilts + lifts[:, None]).reshape(-1, basis.size)
    costs = solver.cost(penalties, starts) + np.tile(COOL * np.append(1, 1 - np.cos(turns)), len(lifts))
    odds = np.exp((1 - costs / costs.min()) / BLENDED) if costs.min() > 0 else costs <= 0
    return odds @ starts / odds.sum()


def colours_seen(pairs: Pairs) -> Sample:
    kinds = pairs.lost, pairs.kept, pairs.anywhere
    colours = [sample.values[:, 0] for sample in kinds] + [pairs.lost.values[:, 1]]
    return Sample(np.vstack(colours), np.concatenate([sample.weights for sample in (*kinds, pairs.lost)]))


def _lightness(colours: Array, offsets: Array | float) -> Array:
    return gray_to_lightness(luminance_gray(*colours.T) + offsets / 255)
