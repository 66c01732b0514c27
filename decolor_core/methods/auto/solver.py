"""Minimises the cost of wishes. Steps that may go either way give it many valleys, so the start matters."""

from __future__ import annotations

from ..._shared.lazy import Array, np
from ..._shared.products import product
from .wishes import UNBOUNDED, Wishes

STRIDE = 1.3  # a step falls short of the valley's floor, and any multiple under 2 still descends
CAUTION = 0.3  # wishes that are met hold a step back, by this share of how they held the last one
DAMPING = 1e-3  # of the curvature: more than single precision can err by


def cost(wishes: Wishes, heights: Array) -> Array:
    """For each row of heights."""
    return _assess(wishes, heights)[0]


def held_to(wishes: Wishes, heights: Array) -> Wishes:
    """The wishes, with every step bound to go the way that it does at those heights."""
    sides = np.sign(wishes.plain + wishes.lean + product(wishes.slopes, heights.astype(np.float32)))
    is_free = np.abs(wishes.lean) < UNBOUNDED
    return wishes._replace(lean=np.where(is_free, np.copysign(np.float32(UNBOUNDED), sides), wishes.lean))


def descend(wishes: Wishes, heights: Array, steps: int) -> Array:
    """Reweighted least squares, for each row of heights. A step that raises the cost is taken back."""
    heights, across = heights.astype(np.float32), np.ascontiguousarray(wishes.slopes.T)
    state, caution = _assess(wishes, heights), np.ones((len(heights), 1), np.float32)
    for _ in range(steps):
        costs, pulls, outside = state
        stiffness = wishes.weight / np.sqrt(np.square(outside) + np.square(wishes.softness))
        force = product(stiffness * pulls, wishes.slopes)
        stiffness *= np.maximum(outside >= 0, caution)
        curvature = product(across * stiffness[:, None], wishes.slopes).astype(float)
        curvature += (DAMPING * curvature + 1e-6) * np.eye(len(across))
        tried = heights + STRIDE * np.linalg.solve(curvature, force[..., None])[..., 0].astype(np.float32)
        reached = _assess(wishes, tried)
        if (worse := ~(reached[0] <= costs)).any():
            for new, old in zip((tried, *reached), (heights, *state), strict=True):
                new[worse] = old[worse]
        heights, state = tried, reached
        caution *= np.where(worse, 1 / CAUTION, CAUTION)[:, None]
    return heights


def _assess(wishes: Wishes, heights: Array) -> tuple[Array, Array, Array]:
    """The cost; the change that each step wants; and how far it is outside its range, or minus inside."""
    leaning = product(heights.astype(np.float32), wishes.slopes.T) + (wishes.plain + wishes.lean)
    sizes = np.abs(leaning) - np.abs(wishes.lean)
    under, over = wishes.least - sizes, sizes - wishes.most
    outside = np.maximum(under, over)
    misses = np.maximum(outside, 0)
    costs = product(np.sqrt(np.square(misses) + np.square(wishes.softness)) - wishes.softness, wishes.weight)
    return costs, np.copysign(misses, leaning * (under - over)), outside
