"""Minimises the cost of wishes. Steps that may go either way give it many valleys, so several starts race."""

from __future__ import annotations

import math

from ...lazy import Array, np
from ...products import product
from .wishes import Wishes

ROUGHNESS = 0.0016  # the cost of a squared height, so that what no wish concerns stays put
STRIDE = 1.8  # a step falls short of the valley's floor, and any multiple under 2 still descends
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
    """Each end of a range is a soft hinge, (miss + √(miss² + softness²)) / 2."""
    _, misses, sizes = _misses(wishes, heights)
    return product((misses + sizes).sum(axis=0), wishes.weight) / 2 + ROUGHNESS * np.square(heights).sum(
        axis=1
    )


def _descend(wishes: Wishes, heights: Array, steps: int) -> Array:
    """Reweighted least squares: each step minimises a parabola that lies above the cost."""
    across, ridge = np.ascontiguousarray(wishes.slopes.T), 2 * ROUGHNESS * np.eye(heights.shape[1])
    for _ in range(steps):
        sides, misses, sizes = _misses(wishes, heights)
        stiffness = wishes.weight / 2 / sizes
        up, down = stiffness * misses
        force = product(sides * (up - down), wishes.slopes) - 2 * ROUGHNESS * heights
        curvature = product(across * stiffness.sum(axis=0)[:, None], wishes.slopes) + ridge
        heights = heights + STRIDE * np.linalg.solve(curvature, force[..., None])[..., 0].astype(np.float32)
    return heights
