"""The guarantees: makes any field of offsets keep grays, keep shading and change gently."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cache

from ..._shared.lazy import Array, np
from ...color import luminance_gray
from ...maps.lattice import SIDE, STEP, corners, node_colours, node_luminance

# Levels of offset for one level of one channel, and of all three. Luminance adds at most 1 to each.
STEEPEST, STEEPEST_AT_ONCE = 1.95, 4.85
REACH = 0.85  # the most of the way to black or white that a colour moves
# A highlight keeps this share of its way to white, which fades out over about so many levels.
HIGHLIGHT_KEPT, HIGHLIGHTS = 0.72, 40.0
SHADING_LOST = 0.78  # the most of luminance's rise from black that offsets cancel, from node to node
# Between nodes they may cancel this share, plus so many levels a cell at a corner: under 1 level in all.
MOST_CANCELLED = 0.9
CORNER_TOLERANCE = ((2, 7), (3.0, 1.4))  # by distance from black, in cells
REPAIRS, REPAIRED = 12, 0.85  # rounds of evening out strained cells, and the strain that each aims for


def ease(offsets: Array) -> Array:
    """Offsets in levels, one a node, slowed where they near a bound: a hard clip would leave creases."""
    free = 1.1 * np.where(offsets < 0, *_node_room())
    used = np.square(offsets / np.where(free == 0, 1, free))
    return offsets / np.sqrt(np.sqrt(1 + used * used)) * (free != 0)


def enforce(offsets: Array) -> Array:
    """The offsets, changed only where they break a guarantee."""
    lowest, highest = _node_room()
    for _ in range(REPAIRS):
        offsets = _keep_shading(np.clip(_limit_slope(np.clip(offsets, lowest, highest)), lowest, highest))
        strain = _strain(offsets)
        if strain.max() <= 1:
            break
        nodes = _tetrahedra()[0][:, strain > 1]  # a few cells, mostly near black
        means = offsets[nodes].mean(axis=0)
        offsets[nodes] = means + (offsets[nodes] - means) * REPAIRED / strain[strain > 1]
    else:
        offsets = _keep_shading(np.clip(offsets, lowest, highest))
        strain = _strain(offsets)
    # Zero offsets meet every limit and the limits are convex, so scaling down settles whatever is left.
    return offsets / max(1, _steepest(offsets) / STEEPEST, float(strain.max()))


def like(offsets: Array) -> Callable[[Array], Array]:
    """`enforce`, for changes to offsets that pins or an unfolded rainbow may have taken beyond the limits."""
    excess = offsets - enforce(offsets) if offsets.any() else offsets
    return enforce if np.abs(excess).max() < 1 else lambda changed: enforce(changed - excess) + excess


def room(colours: Array) -> tuple[Array, Array]:
    """The least and greatest offsets of `(3, N)` colours: short of black and white, and gentle from gray."""
    from_gray = np.ptp(colours, axis=0) * 255 * STEEPEST
    luminance = luminance_gray(*colours) * 255
    below_white = 256 - luminance
    headroom = np.maximum(
        HIGHLIGHT_KEPT * below_white / (1 + below_white / HIGHLIGHTS), (1 - REACH) * below_white
    )
    return -np.minimum(REACH * luminance, from_gray), np.minimum(below_white - headroom, from_gray)


@cache
def _node_room() -> tuple[Array, Array]:
    return room(node_colours())


@cache
def _shells() -> list[tuple[Array, Array, Array, Array]]:
    """Nodes by their largest channel; each with the point one shell nearer black, and the fall allowed."""
    shell = np.indices((SIDE,) * 3).reshape(3, -1).max(axis=0)
    parents, weights = corners(node_colours() * (1 - 1 / np.maximum(shell, 1)))
    fall = SHADING_LOST * node_luminance() / np.maximum(shell, 1)
    members = (np.flatnonzero(shell == index) for index in range(2, SIDE))
    return [(nodes, parents[:, nodes], weights[:, nodes], fall[nodes]) for nodes in members]


def _keep_shading(offsets: Array) -> Array:
    for nodes, parents, weights, fall in _shells():
        offsets[nodes] = np.maximum(offsets[nodes], (offsets[parents] * weights).sum(axis=0) - fall)
    return offsets


def _steepest(offsets: Array) -> float:
    grid = offsets.reshape((SIDE,) * 3)
    return max(float(np.abs(np.diff(grid, axis=axis)).max()) for axis in range(3)) / STEP


def _limit_slope(offsets: Array) -> Array:
    """The mean of the nearest gentle fields below and above."""
    grid = offsets.reshape((SIDE,) * 3)
    if _steepest(offsets) <= STEEPEST:
        return offsets
    both = np.stack([grid, -grid])
    ramp = np.arange(SIDE) * (STEEPEST * STEP)
    for _ in range(3):
        for _ in range(2):
            both = (np.minimum.accumulate(both - ramp, axis=-1) + ramp)[..., ::-1]
        both = np.moveaxis(both, 1, -1)
    return ((both[0] - both[1]) / 2).reshape(-1)


@cache
def _tetrahedra() -> tuple[Array, Array, Array]:
    """`(4, T)` nodes; `(3, T)` positions of the first node, in edge order; `(4, T)` falls allowed."""
    cells = np.indices((SIDE - 1,) * 3).reshape(3, -1)
    strides = np.array([SIDE * SIDE, SIDE, 1])
    orders = [list(order) for order in itertools.permutations(range(3))]
    nodes = np.hstack([strides @ cells + np.cumsum([0, *strides[order]])[:, None] for order in orders])
    origins = np.hstack([cells[order] for order in orders]).astype(np.float32)
    shell = origins.max(axis=0) + 1
    allowed = MOST_CANCELLED * node_luminance()[nodes] + np.interp(shell, *CORNER_TOLERANCE) * shell
    return nodes, origins, allowed.astype(np.float32)


def _strain(offsets: Array) -> Array:
    """How steep each tetrahedron is, or how fast it falls away from black, as a share of what is allowed."""
    nodes, origins, allowed = _tetrahedra()
    values = offsets.astype(np.float32).take(nodes)
    slopes = values[1:] - values[:-1]
    # Minus colour · gradient. It is linear inside a tetrahedron, so the corners bound it.
    falls = values[0] - (slopes * origins).sum(axis=0) - values
    return np.maximum((falls / allowed).max(axis=0), np.abs(slopes).sum(axis=0) / (STEEPEST_AT_ONCE * STEP))
