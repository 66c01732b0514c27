"""Bending a map smoothly through given grays, by Gaussian-process regression over the colour cube."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, TypeAlias

from ..._shared.lazy import Array, np
from ..._shared.products import product
from ...color import lightness_to_gray, luminance_gray
from ...maps.lattice import corners, node_colours
from . import limits

# An offset is chroma times a function of, mainly, hue and saturation. So it shrinks evenly toward black, and
# a colour's blends with any gray follow it.
HUE_WIDTH, SATURATION_WIDTH, VALUE_WIDTH = 0.6, 0.5, 1.2  # in radians, and with white at 1
SATURATED = 0.3  # the saturation at which a bend has reached half of its full size
TYPICAL_BEND = 100.0  # levels
EXACT, CLOSE = 0.3, 4.0  # levels by which a point may be missed
SETTLED = 2.0  # levels
OVERSHOOT = 1.15
ROUNDS = 3  # of bending and restoring the limits

Features: TypeAlias = "tuple[Array, Array]"


class Points(NamedTuple):
    colours: Array  # (N, 3), with white at 1
    offsets: Array  # from luminance, in levels
    slack: Array

    @classmethod
    def at_offsets(cls, colours: Array, offsets: Array | float, slack: Array | float) -> Points:
        return cls(colours, *(np.broadcast_to(values, len(colours)) for values in (offsets, slack)))

    @classmethod
    def at_tones(cls, colours: Array, lightness: Array, slack: Array | float) -> Points:
        return cls.at_offsets(
            colours, 255 * (lightness_to_gray(lightness) - luminance_gray(*colours.T)), slack
        )

    @classmethod
    def joined(cls, parts: Iterable[Points]) -> Points:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def bend(offsets: Array, points: Points, *, outranks_limits: bool = False) -> Array:
    """Offsets, in levels at the nodes, that pass through the points; within the limits, unless outranked."""
    if not len(points.colours):
        return offsets
    nodes, weights = corners(points.colours.T)

    def at_points(values: Array) -> Array:
        return np.einsum("cp,cp...->p...", weights, values[nodes])

    kernel = _kernel(_node_features(), centres := _features(points.colours.T))
    solve = _ridge(at_points(kernel), centres, points.slack)

    def bent(values: Array, goals: Array) -> Array:
        misses = goals - at_points(values)
        change = product(kernel, product(solve, misses).astype(np.float32))
        # No colour moves much further than the points do: a pale one's bend would grow with saturation.
        return values + np.clip(
            change, OVERSHOOT * misses.min(initial=0) - SETTLED, OVERSHOOT * misses.max(initial=0) + SETTLED
        )

    restore = limits.like(offsets)
    offsets = bent(offsets, points.offsets)
    goals, is_exact = at_points(offsets), points.slack < CLOSE / 2
    for rounds_left in reversed(range(ROUNDS)):
        offsets = restore(offsets)
        if np.abs(at_points(offsets) - goals)[is_exact].max(initial=0) <= (
            0.5 if outranks_limits else SETTLED
        ):
            break
        if rounds_left or outranks_limits:
            offsets = np.clip(bent(offsets, np.where(is_exact, goals, at_points(offsets))), -255, 255)
    return offsets


def followed(points: Points, colours: Array) -> Array:
    """About the offsets that `(N, 3)` colours get if luminance is bent through the points."""
    centres = _features(points.colours.T)
    weights = product(_ridge(_kernel(centres, centres), centres, points.slack), points.offsets)
    return product(_kernel(_features(colours.T), centres), weights)


def _kernel(at: Features, centres: Features) -> Array:
    """Matérn 3/2, times chroma, which makes it zero on the gray axis."""
    (chroma, places), (_, others) = at, centres
    apart = product(places, -2 * others.T) + np.square(others).sum(axis=1)
    apart += np.square(places).sum(axis=1, keepdims=True)
    np.sqrt(np.maximum(apart, 0, out=apart), out=apart)
    return (1 + apart) * np.exp(-apart) * chroma[:, None]


def _ridge(design: Array, centres: Features, slack: Array) -> Array:
    """The matrix from the points' misses to the kernels' weights."""
    weighted = design.T / np.square(slack)
    roughness = _kernel((np.ones(len(slack)), centres[1]), centres) + 1e-4 * np.eye(len(slack))
    return np.linalg.solve(product(weighted, design.astype(float)) + roughness / TYPICAL_BEND**2, weighted)


@cache
def _node_features() -> Features:
    return _features(node_colours())


def _features(colours: Array) -> Features:
    """The chroma of `(3, N)` colours, and their `(N, 4)` places in units of the kernel's width."""
    red, green, blue = colours
    across, up = 0.866 * (red - green), (red + green) / 2 - blue
    chroma = np.hypot(across, up)
    hue = np.array([across, up]) / np.maximum(chroma, 1e-6) / HUE_WIDTH
    value = colours.max(axis=0)
    places = (
        np.array([*hue, chroma / np.maximum(value, 1e-6) / SATURATION_WIDTH, value / VALUE_WIDTH]) * 3**0.5
    )
    size = chroma * (1 + SATURATED) / (SATURATED + chroma / np.maximum(value, 1e-6))
    return size.astype(np.float32), np.ascontiguousarray(places.T, np.float32)
