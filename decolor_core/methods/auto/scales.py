"""Colour scales: telling their steps from a chart's series, and whether lightness alone shows their order."""

from __future__ import annotations

from collections.abc import Sequence

from ..._shared.lazy import Array, np
from ..._shared.products import product
from ...color import REC_601, planes, rgb_to_lab, weigh
from ...sampling import Sample

WARMTH = (0.06, 0.12)  # L* for a unit of a* and of b*: of two equally light colours, the warmer goes lighter
CLEARANCE, VIVID = 12.0, 35.0  # the L* by which a colour of about that chroma leaves its own lightness
NEAR_END = 22.0  # L* from black or white, within which a colour stays, since text and axes are there
ON_BAR = 14  # levels from a colour bar's curve
STEP, FEWEST_STEPS, SHORTEST = (
    30,
    7,
    90,
)  # a chain of so many colours, so close, over so many levels, is a scale
MOST_SERIES = 10  # that gray can tell apart
ANCHORS = 48
LEAST_RISE = 0.08  # L* for each level along them
DETOUR = 1.2  # how much longer than their minimum spanning tree the path through ordered colours may be


def warmth(lab: Array) -> Array:
    """It fades toward white, or yellow would count as lighter than the cream that ends a scale."""
    return (WARMTH[0] * lab[..., 1] + WARMTH[1] * lab[..., 2]) * np.tanh((100 - lab[..., 0]) / 35)


def clear_of_gray(lab: Array, way: int) -> Array:
    """L*, moved by chroma toward black (`way` −1) or white (1), so that a colour differs from its own gray.

    The move is gentle enough to keep the order of any sequential scale.
    """
    room = lab[..., 0] if way < 0 else 100 - lab[..., 0]
    step = (
        CLEARANCE
        * np.tanh(np.hypot(lab[..., 1], lab[..., 2]) / VIVID)
        * np.tanh(np.maximum(room - NEAR_END, 0) / 25)
    )
    return lab[..., 0] + way * step


def anchors(histogram: Sample) -> Array:
    """A few of a histogram's common colours that stand for all, by farthest-point sampling."""
    colours = histogram.values[histogram.weights >= histogram.weights.sum() / 2000]
    chosen: list[int] = []
    apart = np.full(len(colours), np.inf)
    while len(chosen) < ANCHORS and apart.max(initial=0) > ON_BAR:
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, np.abs(colours - colours[chosen[-1]]).max(axis=1))
    return colours[chosen]


def on_a_scale(flat: Sample, shaded: Sample, bars: Sequence[Array]) -> Array:
    """Which `flat` colours are no series, but steps of a colour bar, a fine ramp, or the `shaded` ones."""
    colours = flat.values
    if len(colours) > MOST_SERIES and is_ordered(colours):
        return np.ones(len(colours), bool)
    is_mostly_shaded = shaded.weights.sum() > flat.weights.sum() / 3
    if is_mostly_shaded and is_sequential(Sample(*map(np.concatenate, zip(flat, shaded, strict=True)))):
        return np.ones(len(colours), bool)
    apart = np.abs(colours[:, None] - colours).max(axis=2, initial=0)
    linked = (apart <= STEP).astype(np.float32)
    for _ in range(6):  # transitive closure
        linked = np.minimum(product(linked, linked), 1) if len(colours) else linked
    reach = (linked * (linked * apart).max(axis=1, initial=0)).max(axis=1, initial=0)
    found = (linked.sum(axis=1) >= FEWEST_STEPS) & (reach >= SHORTEST)
    for bar in bars:
        found |= on_bar(colours, bar)
    return found


def on_bar(colours: Array, bar: Array, tolerance: float = ON_BAR) -> Array:
    return np.abs(colours[:, None] - bar).max(axis=2).min(axis=1, initial=255) <= tolerance


def is_ordered(colours: Array) -> bool:
    """Whether `(N, 3)` levels lie along one curve on which luma rises, as those of a sequential scale do."""
    lumas = weigh(REC_601, *planes(colours))
    path = colours[np.argsort(lumas)].astype(float)
    apart = np.linalg.norm(path[:, None] - path, axis=2)
    length, tree, reach = np.trace(apart, 1), 0.0, apart[0].copy()
    reach[0] = np.inf
    for _ in range(len(path) - 1):  # Prim's algorithm
        tree += reach[nearest := reach.argmin()]
        reach = np.where(np.isinf(reach), np.inf, np.minimum(reach, apart[nearest]))
        reach[nearest] = np.inf
    # Luma sorts the near-white end of `hot` more surely than L* does, but it is L* that a reader sees.
    lightness = rgb_to_lab(path / 255)[:, 0]
    rises = (
        np.ptp(lightness) >= LEAST_RISE * length and (np.maximum.accumulate(lightness) - lightness).max() <= 5
    )
    return bool(length <= DETOUR * tree and np.ptp(lumas) >= 0.18 * length and rises)


def is_sequential(shaded: Sample) -> bool:
    """Whether nearly all of a histogram, in levels, lies on such a curve, so that lightness tells all."""
    colours, weights = shaded
    if not weights.sum():
        return True
    bins = (weigh(REC_601, *planes(colours)) / 6).astype(np.intp)
    totals = np.bincount(bins, weights)
    means = (
        np.stack([np.bincount(bins, weights * channel) for channel in colours.T], 1)
        / np.maximum(totals, 1e-12)[:, None]
    )
    strays = np.abs(colours - means[bins]).max(axis=1) > 8 + np.ptp(means[bins], axis=1) / 10
    curve = means[totals > 0.002 * weights.sum()]
    return bool(weights[strays].sum() <= 0.06 * weights.sum()) and is_ordered(curve)
