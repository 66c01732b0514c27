"""Spreads the palette's grays over the colour cube, so that blends between its colours have no rims."""

from __future__ import annotations

import itertools
from functools import cache

from ...color import REC_601, luminance_gray, weigh
from ...lattice import corners, node_colours
from ...lazy import Array, np
from . import limits
from .palette import Palette

BLENDS = (0.25, 0.5, 0.75)
SMEARS = (0.75, 1.4)  # of an ink's chroma
MOST_BORDERS = 24
# How far, in levels of gray, a point may miss its target at the same cost.
COLOUR_SLACK = 0.015
BLEND_SLACK = 0.06
# The kernel's scale along hue (as a unit vector), chroma and luma. Blends with any gray keep their hue.
HUE_SCALE = 2.2
CHROMA_SCALE = 1.5
LUMA_SCALE = 1.5
CORRECTIONS = 3
MOST_EASED = 30  # levels


def spread(palette: Palette, grays: Array, base: Array) -> Array:
    """Offsets at the nodes: `base`, corrected to give each palette colour its gray (in levels)."""
    points, wanted, slack = _control_points(palette, grays)
    nodes, weights = corners(points)

    def at_points(values: Array) -> Array:
        return np.einsum("kp,kp...->p...", weights, values[nodes])

    kernel = _kernel(_node_features(), _features(points))
    solver = np.linalg.inv(at_points(kernel) + np.diag(slack**2))
    missing = wanted - 255 * luminance_gray(*points) - at_points(base)
    eased = at_points(base - limits.enforce(limits.ease(base))) if base.any() else np.zeros(len(missing))
    most_eased = np.abs(eased) + MOST_EASED
    for _ in range(CORRECTIONS):
        raw = base + np.einsum("np,p->n", kernel, (solver @ (missing + eased)).astype(np.float32))
        offsets = limits.enforce(limits.ease(raw))
        # The limits ease every large offset a little; aim past the target by what they took.
        eased = np.clip(at_points(raw - offsets), -most_eased, most_eased)
    return offsets


def _control_points(palette: Palette, grays: Array) -> tuple[Array, Array, Array]:
    """`(3, P)` colours, the gray wanted for each, and how far it may miss."""
    colours = palette.colours
    rows = [(colour, gray, COLOUR_SLACK) for colour, gray in zip(colours, grays, strict=True)]
    borders = dict.fromkeys(tuple(sorted(pair)) for pair in [*sorted(palette.written), *palette.touching])
    for (one, other), share in itertools.product(list(borders)[:MOST_BORDERS], BLENDS):
        blend = colours[one] + share * (colours[other] - colours[one])
        rows.append((blend, grays[one] + share * (grays[other] - grays[one]), BLEND_SLACK))
    for ink, share in itertools.product(sorted(palette.smeared), SMEARS):
        luma = weigh(REC_601, *colours[ink])
        rows.append((np.clip(luma + share * (colours[ink] - luma), 0, 255), grays[ink], BLEND_SLACK))
    points, wanted, slack = map(np.array, zip(*rows, strict=True))
    return points.T / 255, wanted, slack


def _features(colours: Array) -> Array:
    """Chroma, the two opponent channels, then the kernel's coordinates."""
    red, green, blue = colours
    across, up = 0.866 * (red - green), (red + green) / 2 - blue
    chroma = np.hypot(across, up)
    hue = HUE_SCALE / np.maximum(chroma, 1e-6)
    luma = weigh(REC_601, red, green, blue)
    return np.array(
        [chroma, across, up, across * hue, up * hue, CHROMA_SCALE * chroma, LUMA_SCALE * luma], np.float32
    )


@cache
def _node_features() -> Array:
    return _features(node_colours())


def _kernel(first: Array, second: Array) -> Array:
    """Linear in colour, plus a Matérn kernel scaled by chroma: both vanish on the gray axis."""
    apart = np.sqrt(
        sum(np.square(one[:, None] - other) for one, other in zip(first[3:], second[3:], strict=True))
    )
    local = (1 + apart) * np.exp(-apart) * np.outer(first[0], second[0])
    return local + np.outer(first[1], second[1]) + np.outer(first[2], second[2])
