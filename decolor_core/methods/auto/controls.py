"""The hand controls, applied to a finished fit: strength, the six hue sliders, and pins."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from ..._shared.lazy import Array, np
from ..._shared.products import product
from ...color import gray_to_lightness, lightness_to_gray, luminance_gray
from ...controls import pins
from ...controls.hues import SWATCHES, hue_shares
from ...maps.lattice import corners, node_colours, node_luminance
from . import limits
from .fitting import Fit

HUE_REACH = 0.76  # of the way to black or white: a slider at its end still leaves texture
PIN_RADIUS = 0.3  # how far round a pin other colours follow it, in the space of `_pin_features`
SHADOWS = 0.4  # darker colours gain less from a strength above 1, which would reverse their shading
STRENGTH_ROUNDS = 2
PIN_ROUNDS = 3  # of bending to the pins and restoring the limits


def steered(fitted: Fit, settings: Mapping[str, Any]) -> Array:
    """A fit's offsets under all of `auto`'s parameters."""
    offsets = _at_strength(fitted.memory.lattice.levels, settings["strength"])
    if any(amounts := [settings[name] for name in SWATCHES]):
        offsets = limits.enforce(_lightened(offsets, product(_node_shares(), np.array(amounts))))
    wanted = pins.parse(settings["pins"])
    return _pinned(offsets, wanted) if wanted else offsets


def unsteered(offsets: Array, settings: Mapping[str, Any]) -> Array:
    """About the offsets that strength and the hue sliders turned into these."""
    amounts = np.array([settings[name] for name in SWATCHES])
    return limits.enforce(_lightened(offsets, -product(_node_shares(), amounts)) / settings["strength"])


def _at_strength(offsets: Array, strength: float) -> Array:
    if strength <= 1:
        return offsets * strength
    # Blends of two fields that keep the guarantees keep them too, and move evenly with the slider.
    stronger = limits.ease(offsets * (1 + np.minimum(node_colours().max(axis=0) / SHADOWS, 1)))
    for _ in range(STRENGTH_ROUNDS):  # the limits can take more than the doubling gave
        stronger = limits.enforce(np.where(np.abs(stronger) > np.abs(offsets), stronger, offsets))
    return offsets + (strength - 1) * (stronger - offsets)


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


def _pinned(offsets: Array, wanted: Mapping[pins.Colour, float]) -> Array:
    """Offsets bent smoothly through the pins. A pin outranks the limits, so the last word is the bend's."""
    colours, lightness = np.array(list(wanted)).T / 255, np.array(list(wanted.values()))
    nodes, weights = corners(colours)

    def at_pins(values: Array) -> Array:
        return np.einsum("kp,kp...->p...", weights, values[nodes])

    (chroma, *places), (pin_chroma, *pin_places) = _pin_features(node_colours()), _pin_features(colours)
    apart = (
        np.sqrt(sum(np.square(a[:, None] - b) for a, b in zip(places, pin_places, strict=True))) / PIN_RADIUS
    )
    bumps = np.tanh(chroma[:, None] / pin_chroma) * (1 + apart) * np.exp(-apart)  # zero on the gray axis
    bend = product(bumps, np.linalg.pinv(at_pins(bumps), 1e-7))
    goal = 255 * (lightness_to_gray(lightness) - luminance_gray(*colours))
    for _ in range(PIN_ROUNDS):
        offsets = limits.enforce(offsets + product(bend, goal - at_pins(offsets)))
    offsets = np.clip(offsets + product(bend, goal - at_pins(offsets)), -255, 255)
    shown = gray_to_lightness(luminance_gray(*colours) + at_pins(offsets) / 255)
    if (misses := np.abs(shown - lightness)).max() > pins.TOLERANCE / 2:
        nearest = np.argsort(np.abs(colours.T - colours.T[misses.argmax()]).max(axis=1))
        raise pins.conflict(*(dict([list(wanted.items())[index]]) for index in nearest[:2]))
    return offsets


def _pin_features(colours: Array) -> Array:
    """Chroma; then hue as a unit vector, which blends with any gray share, and the colour itself."""
    red, green, blue = colours
    across, up = 0.866 * (red - green), (red + green) / 2 - blue
    chroma = np.hypot(across, up)
    return np.array([chroma, *np.array([across, up]) / np.maximum(chroma, 1e-6), *colours / 2])
