"""Minimises the loss by iteratively reweighted least squares."""

from __future__ import annotations

from ...._shared.lazy import Array, np
from ...._shared.products import product
from .penalties import UNBOUNDED, Penalties

STRIDE = 1.3  # over-relaxation: a step falls short of the minimum, and any multiple under 2 still descends
INERTIA = 0.3  # penalties that are met hold a step back, by this share of how they held the last one
DAMPING = 1e-3  # of the curvature: more than single precision can err by


def cost(penalties: Penalties, heights: Array) -> Array:
    """For each row of heights."""
    return _assess(penalties, heights, np.ascontiguousarray(penalties.slopes.T))[0]


def with_signs_of(penalties: Penalties, heights: Array) -> Penalties:
    """The penalties, with every step bound to go the way that it does at those heights."""
    sides = np.sign(
        penalties.plain + penalties.sign_prior + product(penalties.slopes, heights.astype(np.float32))
    )
    is_free = np.abs(penalties.sign_prior) < UNBOUNDED
    return penalties._replace(
        sign_prior=np.where(is_free, np.copysign(np.float32(UNBOUNDED), sides), penalties.sign_prior)
    )


def descend(penalties: Penalties, heights: Array, steps: int) -> Array:
    """Better heights. A step that raises the cost is taken back."""
    heights, across = heights.astype(np.float32), np.ascontiguousarray(penalties.slopes.T)
    state, inertia = _assess(penalties, heights, across), 1.0
    for _ in range(steps):
        before, pulls, outside = state
        stiffness = penalties.weight / np.sqrt(np.square(outside) + np.square(penalties.softness))
        force = product(across, stiffness * pulls)
        stiffness *= np.maximum(outside >= 0, np.float32(inertia))
        curvature = product(across * stiffness, penalties.slopes).astype(float)
        curvature += (DAMPING * curvature + 1e-6) * np.eye(len(across))
        tried = heights + STRIDE * np.linalg.solve(curvature, force).astype(np.float32)
        reached = _assess(penalties, tried, across)
        if reached[0] <= before:
            heights, state, inertia = tried, reached, inertia * INERTIA
        else:
            inertia /= INERTIA
    return heights


def _assess(penalties: Penalties, heights: Array, across: Array) -> tuple[Array, Array, Array]:
    """The cost; the change that each step wants; and how far it is outside its range, or minus inside.

    `across` is the slopes transposed, whose long rows multiply several times faster.
    """
    moves = product(np.atleast_2d(heights).astype(np.float32), across).reshape(*heights.shape[:-1], -1)
    biased = moves + (penalties.plain + penalties.sign_prior)
    sizes = np.abs(biased) - np.abs(penalties.sign_prior)
    under, over = penalties.least - sizes, sizes - penalties.most
    outside = np.maximum(under, over)
    misses = np.maximum(outside, 0)
    costs = product(
        np.sqrt(np.square(misses) + np.square(penalties.softness)) - penalties.softness, penalties.weight
    )
    return costs, np.copysign(misses, biased * (under - over)), outside
