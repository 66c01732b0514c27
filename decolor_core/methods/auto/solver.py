"""Minimises the cost of wishes. Steps that may go either way give it many valleys, so several starts race."""

from __future__ import annotations

import math

from ...lazy import Array, np
from ...products import product
from .wishes import Wishes

ROUGHNESS = 0.0016  # the cost of a squared height, so that what no wish concerns stays put
STRIDE = 1.8  # a step falls short of the valley's floor, and any multiple under 2 still descends
FEW_SHAPES = 5  # with so few, rows repeat, and their rounding errors add up in single precision
DAMPING = 1e-3  # of the curvature: more than single precision can err by
HEAT_STEPS, FINAL_STEPS = 5, 8
THINNED = 4  # only the best of every so many starts goes on to the next heat
STARTS_A_SAMPLE = 2  # more runners than this see only a share of the scene


def race(drawn: Wishes, scene: Wishes, starts: Array, handicaps: Array) -> Array:
    """The best heights that the rows of `starts` lead to. A handicap is a share of a start's cost."""
    heights, whole = starts.astype(np.float32), Wishes.joined([drawn, scene])
    while len(heights) > 1:
        some = scene.thinned(math.ceil(len(heights) / STARTS_A_SAMPLE))
        heights = _descend(Wishes.joined([drawn, some]), heights, HEAT_STEPS)
        ranking = np.argsort(cost(whole, heights) * (1 + handicaps), kind="stable")
        best = ranking[: math.ceil(len(heights) / THINNED)]
        heights, handicaps = heights[best], handicaps[best]
    return _descend(whole, heights, FINAL_STEPS)[0]


def follow(wishes: Wishes, start: Array) -> Array:
    """The best heights under which every step goes the way that it does at `start`."""
    heights = start.astype(np.float32)[None]
    sides = _misses(wishes, heights)[0][0]
    held = wishes._replace(
        slopes=wishes.slopes * sides[:, None], plain=wishes.plain * sides, either=np.zeros_like(wishes.either)
    )
    return _descend(held, heights, 2 * FINAL_STEPS)[0]


def _misses(wishes: Wishes, heights: Array) -> tuple[Array, Array, Array]:
    """The side that each step takes; how far it is under and over its range; and those sizes, softened."""
    steps = wishes.plain + product(heights, wishes.slopes.T)
    sides = 1 - np.float32(2) * (wishes.either & (steps < 0))
    steps *= sides
    misses = np.array([wishes.least - steps, steps - wishes.most])
    return sides, misses, np.sqrt(misses * misses + wishes.softness**2)


def cost(wishes: Wishes, heights: Array) -> Array:
    return _cost(wishes, heights, *_misses(wishes, heights)[1:])


def _cost(wishes: Wishes, heights: Array, misses: Array, sizes: Array) -> Array:
    """Each end of a range is a soft hinge, (miss + √(miss² + softness²)) / 2."""
    hinges = product((misses + sizes).sum(axis=0), wishes.weight) / 2
    return hinges + ROUGHNESS * np.square(heights).sum(axis=1)


def _descend(wishes: Wishes, heights: Array, steps: int) -> Array:
    """Reweighted least squares: each step minimises a parabola that lies above the cost."""
    precision = np.float64 if heights.shape[1] <= FEW_SHAPES else np.float32
    across, identity = np.ascontiguousarray(wishes.slopes.T, precision), np.eye(heights.shape[1])
    before, lowest, damping = heights, np.full(len(heights), np.inf), np.zeros((len(heights), 1, 1))
    for step in range(steps + 1):
        sides, misses, sizes = _misses(wishes, heights)
        costs = _cost(wishes, heights, misses, sizes)
        # The cost can only rise by rounding, where few colours leave the parabola all but flat.
        if (astray := ~(costs <= 1.01 * lowest)).any():
            heights, damping[astray] = np.where(astray[:, None], before, heights), DAMPING
            sides, misses, sizes = _misses(wishes, heights)
        if step == steps:
            break
        before, lowest = heights, np.where(astray, lowest, costs)
        stiffness = wishes.weight / 2 / sizes
        up, down = stiffness * misses
        force = product(sides * (up - down), wishes.slopes) - 2 * ROUGHNESS * heights
        curvature = product(across * stiffness.sum(axis=0)[:, None], wishes.slopes)
        curvature = curvature + (2 * ROUGHNESS + damping * curvature) * identity
        heights = heights + STRIDE * np.linalg.solve(curvature, force[..., None])[..., 0].astype(np.float32)
    return heights
