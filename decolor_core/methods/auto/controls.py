"""The hand controls, applied to a finished fit: strength, the six hue sliders, and pins."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any

from ..._shared.lazy import Array, np
from ..._shared.products import product
from ...color import gray_to_lightness, lightness_to_gray
from ...controls import pins
from ...controls.hues import SWATCHES, hue_shares
from ...maps.lattice import Lattice, node_colours, node_luminance, tones_of
from . import limits
from .fitting import Fit
from .graphic.blends import palette_points
from .graphic.fills import TOLERANCE
from .graphic.palette import nearest
from .graphic.spacing import make_way
from .interpolation import EXACT, Points, bend

HUE_REACH = 0.76  # of the way to black or white: a slider at its end still leaves texture
SHADOWS = 0.4  # darker colours gain less from a strength above 1, which would reverse their shading
STRENGTH_ROUNDS = 2
PALETTE_ROUNDS, PIN_ROUNDS = 3, 6


def steered(fitted: Fit, settings: Mapping[str, Any]) -> Array:
    """A fit's offsets under all of `auto`'s parameters."""
    offsets = _at_strength(fitted.memory.lattice, settings["strength"])
    if any(amounts := [settings[name] for name in SWATCHES]):
        restore = _limits_at(fitted.memory.lattice, settings["strength"])
        offsets = restore(_lightened(offsets, product(_node_shares(), np.array(amounts))))
    wanted = pins.parse(settings["pins"])
    return _pinned(offsets, fitted, wanted) if wanted else offsets


def unsteered(offsets: Array, settings: Mapping[str, Any]) -> Array:
    """About the offsets that strength and the hue sliders turned into these."""
    amounts = np.array([settings[name] for name in SWATCHES])
    return limits.enforce(_lightened(offsets, -product(_node_shares(), amounts)) / settings["strength"])


def _at_strength(lattice: Lattice, strength: float) -> Array:
    offsets = lattice.levels
    if strength <= 1:
        return offsets * strength
    # Blends of two fields that keep the guarantees keep them too, and move evenly with the slider.
    return offsets + (strength - 1) * (_doubled(lattice) - offsets)


@lru_cache(1)  # a slider asks again at every move
def _doubled(lattice: Lattice) -> Array:
    offsets = lattice.levels
    enforce = limits.like(offsets)
    stronger = limits.ease(offsets * (1 + np.minimum(node_colours().max(axis=0) / SHADOWS, 1)))
    for _ in range(STRENGTH_ROUNDS):  # the limits can take more than the doubling gave
        stronger = enforce(np.where(np.abs(stronger) > np.abs(offsets), stronger, offsets))
    return stronger


@lru_cache(1)
def _limits_at(lattice: Lattice, strength: float) -> Callable[[Array], Array]:
    return limits.like(_at_strength(lattice, strength))


@cache
def _node_shares() -> Array:
    shares = map(hue_shares, (255 * node_colours().T).round().tolist())
    return np.array([[share.get(name, 0) for name in SWATCHES] for share in shares])


def _lightened(offsets: Array, shifts: Array) -> Array:
    """Offsets moved by `shifts` L*, which slow down near black and white so that nothing clips."""
    gray = (node_luminance() + offsets) / 255
    lightness = gray_to_lightness(gray)
    room = HUE_REACH * np.maximum(np.where(shifts < 0, lightness, 100 - lightness), 1e-3)
    eased = shifts / (1 + (shifts / room) ** 6) ** (1 / 6)
    return offsets + np.where(shifts == 0, 0, 255 * (lightness_to_gray(lightness + eased) - gray))


def _pinned(offsets: Array, fitted: Fit, wanted: Mapping[pins.Colour, float]) -> Array:
    """Offsets bent through the pins, which outrank the limits. A graphic's other colours make way."""
    colours, lightness = np.array(list(wanted)) / 255, np.array(list(wanted.values()))
    parts = [Points.at_tones(colours, lightness, EXACT / 10)]
    if placed := fitted.placed:
        before = dict(zip(placed, tones_of(offsets, np.array(placed) / 255).tolist(), strict=True))
        pinned = {same: tone for colour, tone in wanted.items() if (same := nearest(colour, placed))}
        points = palette_points(fitted.roles.palette, make_way(fitted.roles, before, pinned))
        is_other = np.abs(points.colours[:, None] - colours).max(axis=2).min(axis=1) > TOLERANCE / 255
        parts.append(Points(*(column[is_other] for column in points)))
    # A bend is capped, so it can fall short and need repeating. In the last rounds only the pins count.
    for points in [Points.joined(parts)] * PALETTE_ROUNDS + [parts[0]] * PIN_ROUNDS:
        offsets = bend(offsets, points, outranks_limits=True)
        if (misses := np.abs(tones_of(offsets, colours) - lightness)).max() <= pins.TOLERANCE / 2:
            return offsets
    rivals = np.argsort(np.abs(colours - colours[misses.argmax()]).max(axis=1))
    raise pins.conflict(*(dict([list(wanted.items())[index]]) for index in rivals[:2]))
