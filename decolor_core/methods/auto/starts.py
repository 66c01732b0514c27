"""Which colours go light and which dark. The solver only improves an arrangement, so this chooses it."""

from __future__ import annotations

from ..._shared.lazy import Array, np
from ...color import rgb_to_lab
from . import solver
from .basis import TILT, Basis
from .wishes import LEAST_GAP, WARMTH, Wishes

HUES, START = 12, 31.0  # a start lightens the purest colours of one hue by so many L*
LIFT = 7.5  # and may lighten or darken every colour by so many
COOL = 60.0  # the cost of darkening warm colours. Mirror images score alike, and a copy should choose alike.
DOUBT = 0.013  # starts whose costs differ by about this share are blended, so that a near tie makes no jump
THINNED, ROUGH_STEPS = 3, 5  # a share of the scene is enough to judge by

ORDERS, SHUFFLE = 300, 12.0  # other orders of a palette, and the L* by which they shuffle its colours
HEATS = ((20, 16), (3, 4))  # so many of them race, on so thin a scene
RESTLESS = 0.14  # the share of its cost by which another order must beat the scene's own


def arrange(drawn: Wishes, scene: Wishes, basis: Basis, colours: Array, series: Array) -> Array:
    """Rough heights. `drawn` are the wishes that cannot be thinned, and `series` a palette's free colours."""
    turns = np.arange(HUES) * 2 * np.pi / HUES  # from orange
    tilts = np.zeros((HUES + 1, basis.size))
    tilts[1:, :2] = START / TILT * np.transpose([np.cos(turns + np.pi / 4), np.sin(turns + np.pi / 4)])
    lifts = basis.heights_for(colours, np.outer([0, LIFT, -LIFT], np.ptp(colours, axis=1) > 0.1))
    starts, some = (tilts + lifts[:, None]).reshape(-1, basis.size), scene.thinned(THINNED)
    costs = solver.cost(some, starts) + np.tile(COOL * np.append(1, 1 - np.cos(turns)), len(lifts))
    odds = np.exp((1 - costs / costs.min()) / DOUBT) if costs.min() > 0 else costs <= 0
    best = solver.descend(Wishes.joined([drawn, some]), (odds @ starts / odds.sum())[None], ROUGH_STEPS)
    if len(series) < 2:
        return best
    rivals, judge = basis.heights_for(series, _orders(rgb_to_lab(series))), drawn
    for runners, thinned in HEATS:
        rivals = rivals[np.argsort(solver.cost(judge, rivals), kind="stable")[:runners]]
        rivals = solver.descend(Wishes.joined([drawn, scene.thinned(thinned)]), rivals, ROUGH_STEPS)
        judge = Wishes.joined([drawn, some])
    finalists = np.vstack([best, rivals])
    handicaps = 1 + RESTLESS * (np.arange(len(finalists)) > 0)
    return finalists[[np.argmin(solver.cost(judge, finalists) * handicaps)]]


def _orders(lab: Array) -> Array:
    """Rows of shifts that space the colours. The shuffles follow the colours, so a copy gets the same."""
    waves = np.random.default_rng(0).normal(0, 1, (ORDERS, 4)) * (0.05, 0.05, 0.05, 10)
    shuffles = SHUFFLE * 2**0.5 * np.sin(waves[:, :3] @ lab.T + waves[:, 3:])
    tones = lab @ (1, *WARMTH) + shuffles * np.sqrt(np.linspace(0, 2, ORDERS))[:, None]
    ranks = tones.argsort(axis=1).argsort(axis=1)
    firsts = np.sort(np.unique(ranks @ np.sqrt(np.pi + np.arange(len(lab))), return_index=True)[1])
    gaps = np.arange(len(lab)) * min(LEAST_GAP, 60 / len(lab))
    crowded = np.sort(tones[firsts], axis=1) - gaps
    rising, falling = np.maximum.accumulate(crowded, axis=1), np.minimum.accumulate(crowded[:, ::-1], axis=1)
    return np.take_along_axis((rising + falling[:, ::-1]) / 2 + gaps, ranks[firsts], axis=1) - lab[:, 0]
