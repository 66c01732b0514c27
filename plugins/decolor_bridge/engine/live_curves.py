"""Approximates a gray map by curves that Krita's own filters can apply.

With `high` and `low` for a colour's largest and smallest channel:

    gray = tone(low) + base(high) - base(low) + shift(CENTRE + (high - low) * (turn(hue) - CENTRE))

`tone` is what the map does to grays, and they get exactly that, since shift(CENTRE) is 0. `base` rises no
faster than `tone`. So every partial sum lies between black and white, and Krita clips none of them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from decolor_bridge.engine.buffers import Array
from decolor_core import GrayMap
from decolor_core.host import product, white_level

CENTRE = 7 / 15  # exactly an 8-bit level, and its product with any level is far from a rounding tie
TABLE = np.linspace(0, 1, 256)  # Krita reads a curve at these points, and joins them by straight lines
HUE_KNOTS, BASE_KNOTS = np.linspace(0, 1, 49), np.linspace(0, 1, 13)
SHIFT_KNOTS = CENTRE + np.array([-7, -4, -2.2, -1.1, -0.5, 0, 0.5, 1.1, 2.2, 4, 8]) / 15
SAMPLE_PIXELS = 1 << 16
MOST_COLOURS = 2500
POPULARITY = 0.8  # a colour's weight is its area to this power, so that small areas still count
CUBE_SIDE = 9
CUBE_WEIGHT = 0.03  # weight of an RGB grid, against 1 for the picture; covers colours painted later
SMOOTHING, DAMPING, BOUND_WEIGHT = 2e-6, 1e-6, 1.0
ROUNDS = 8
FIRST_GAIN = 0.65  # of the gain that the most extreme hue needs; less gain amplifies Krita's rounding less
USUAL_ERROR = 2 / 255  # scale of the pseudo-Huber loss: larger errors count linearly
CHECKED_COLOURS = ((200, 60, 40), (40, 160, 90), (70, 90, 220), (230, 220, 120), (128, 128, 128))


@dataclass(frozen=True)
class LiveGray:
    """The curves at the points of TABLE. `white` is the document's largest level."""

    turn: Array
    tone: Array
    base: Array
    shift: Array
    white: int

    def apply(self, colour: Array) -> Array:
        """What Krita will show, from 0 to 1: it rounds after each curve."""
        white = np.float32(self.white)
        high, low, hue = _polar(np.rint(_unit(colour) * white))
        middle = np.rint(low + (high - low) * _read(self.turn, hue))
        middle += np.rint(CENTRE * (white - high)) - np.rint((1 - CENTRE) * low)
        gray = np.rint(white * _read(self.tone - self.base, low / white))
        gray += np.rint(white * _read(self.base, high / white))
        gray += np.rint(white * _read(self.shift, middle / white))
        return np.clip(gray / white, 0, 1)

    def describe(self) -> dict[str, Any]:
        """The curves as lists for JSON. `checks` pairs colours with their grays, to verify Krita's output."""
        grays = self.apply(np.array([CHECKED_COLOURS], np.uint8))[0].tolist()
        curves = {name: getattr(self, name).tolist() for name in ("turn", "tone", "base", "shift")}
        return {**curves, "centre": CENTRE, "checks": list(zip(CHECKED_COLOURS, grays, strict=True))}


def fit(gray_map: GrayMap, image: Array, options: dict[str, Any]) -> LiveGray:
    colours, weights = _colours_to_fit(image)
    grays = np.clip(gray_map.apply(colours[None])[0], 0, 1)
    tone = np.clip(gray_map.apply(np.dstack([TABLE] * 3))[0], 0, 1)
    turn, base, shift = _Problem(colours, grays, weights, tone).solve()
    white = options["white"]
    tables = tone, np.interp(tone, BASE_KNOTS, base), np.interp(TABLE, SHIFT_KNOTS, shift)
    # Round the curves to whole levels here, since Krita might break ties differently.
    tone, base, shift = (np.rint(np.clip(table, -1, 1) * white) / white for table in tables)
    return LiveGray(np.interp(TABLE, HUE_KNOTS, turn), tone, base, shift, white)


def _colours_to_fit(image: Array) -> tuple[Array, Array]:
    """The picture's colours, pooled in small cells, and a grid over all colours; with their weights."""
    height, width = image.shape[:2]
    indices = np.random.default_rng(0).integers(height * width, size=SAMPLE_PIXELS)
    pixels = _unit(image[indices // width, indices % width])
    alpha = pixels[:, 3] if pixels.shape[1] == 4 else np.ones(len(pixels))
    for side in (32, 24, 16, 12):
        cells = (pixels[:, :3] * (side - 0.5)).astype(np.intp) @ [side * side, side, 1]
        areas = np.bincount(cells, alpha)
        if np.count_nonzero(areas) <= MOST_COLOURS:
            break
    used = areas > 0
    means = np.stack([np.bincount(cells, alpha * pixels[:, c])[used] / areas[used] for c in range(3)], axis=1)
    weights = areas[used] ** POPULARITY
    cube = np.indices((CUBE_SIDE,) * 3).reshape(3, -1).T / (CUBE_SIDE - 1)
    weights = np.r_[weights / (weights.sum() or 1), np.full(len(cube), CUBE_WEIGHT / len(cube))]
    return np.r_[means, cube].astype(np.float32), weights


class _Problem:
    """Weighted least squares for the knots of `turn`, `base` and `shift`, by Gauss-Newton steps."""

    def __init__(self, colours: Array, grays: Array, weights: Array, tone: Array) -> None:
        high, low, hue = _polar(colours.astype(np.float64))
        self._weights, self._chroma = weights, high - low
        high, low = np.interp(high, TABLE, tone), np.interp(low, TABLE, tone)
        self._wanted, self._clipped = grays - low, (grays >= 1) * 1.0 - (grays <= 0)
        self._hues = _hats(hue, HUE_KNOTS)
        self._hues[:, 0] += self._hues[:, -1]  # red is at both ends
        self._hues = self._hues[:, :-1]
        # The unknowns of `base` are its slopes, which like `turn` must lie between 0 and 1.
        self._rises = _ramps(high, BASE_KNOTS) - _ramps(low, BASE_KNOTS)
        self._ends = np.cumsum([len(HUE_KNOTS) - 1, len(BASE_KNOTS) - 1])

    def solve(self) -> tuple[Array, Array, Array]:
        unknowns, roughness = self._first_guess(), self._roughness()
        is_bounded = np.arange(len(unknowns)) < self._ends[1]
        for _ in range(ROUNDS):
            slopes, errors = self._linearise(unknowns)
            weighted = slopes.T * (self._weights / np.hypot(1, errors / USUAL_ERROR))
            normal = product(weighted, slopes) + roughness + DAMPING * np.eye(len(unknowns))
            gradient = product(weighted, errors) - roughness @ unknowns
            held, bounds = np.zeros(len(unknowns)), unknowns
            for _ in range(4):  # active set: penalise the unknowns that would leave [0, 1]
                step = np.linalg.solve(normal + np.diag(held), gradient + held * (bounds - unknowns))
                bounds = np.where(is_bounded, np.clip(unknowns + step, 0, 1), unknowns + step)
                held = np.maximum(held, BOUND_WEIGHT * (bounds != unknowns + step))
            unknowns = bounds
        turn, base_slopes, shift_slopes = np.split(unknowns, self._ends)
        base = _ramps(BASE_KNOTS, BASE_KNOTS) @ base_slopes
        return np.r_[turn, turn[0]], base, _shift_ramps(SHIFT_KNOTS) @ shift_slopes

    def _first_guess(self) -> Array:
        """An initial estimate. With linear `base` and `shift`, solving for `turn` is linear least squares."""
        slopes = self._hues * self._chroma[:, None]
        weighted, bends = slopes.T * self._weights, _bends(slopes.shape[1], periodic=True)
        normal = product(weighted, slopes) + 10 * SMOOTHING * bends
        share = np.linalg.solve(normal, product(weighted, self._wanted - self._rises.sum(axis=1) / 2))
        gain = FIRST_GAIN * max(1.0, float(np.abs(share).max()) / CENTRE)
        base, shift = np.full(len(BASE_KNOTS) - 1, 0.5), np.full(len(SHIFT_KNOTS) - 1, gain)
        return np.r_[np.clip(CENTRE + share / gain, 0, 1), base, shift]

    def _linearise(self, unknowns: Array) -> tuple[Array, Array]:
        turn, base_slopes, shift_slopes = np.split(unknowns, self._ends)
        middle = CENTRE + self._chroma * (product(self._hues, turn) - CENTRE)
        ramps = _shift_ramps(middle)
        steepness = shift_slopes[np.searchsorted(SHIFT_KNOTS[1:-1], middle)]
        slopes = np.hstack([self._hues * (self._chroma * steepness)[:, None], self._rises, ramps])
        errors = self._wanted - product(self._rises, base_slopes) - product(ramps, shift_slopes)
        counts = errors * self._clipped >= 0  # clipping makes overshoot at black or white free
        return slopes * counts[:, None], errors

    def _roughness(self) -> Array:
        size = self._ends[1] + len(SHIFT_KNOTS) - 1
        matrix = np.zeros((size, size))
        for part in np.split(np.arange(size), self._ends):
            matrix[np.ix_(part, part)] = SMOOTHING * _bends(len(part), periodic=part[0] == 0)
        return matrix


def _bends(size: int, periodic: bool) -> Array:
    """The quadratic form that sums the squared differences of neighbours."""
    differences = (np.eye(size) - np.roll(np.eye(size), 1, axis=1))[: size if periodic else -1]
    return differences.T @ differences


def _hats(values: Array, knots: Array) -> Array:
    """The hat basis functions of evenly spaced knots, evaluated at `values`."""
    return np.maximum(0, 1 - np.abs(values[:, None] - knots) * (len(knots) - 1))


def _ramps(values: Array, knots: Array) -> Array:
    """The ramp basis functions: the length of each knot interval that lies below each value."""
    return np.clip(values[:, None] - knots[:-1], 0, np.diff(knots))


def _shift_ramps(values: Array) -> Array:
    return _ramps(values, SHIFT_KNOTS) - _ramps(np.array([CENTRE]), SHIFT_KNOTS)


def _polar(colour: Array) -> tuple[Array, Array, Array]:
    """The largest and smallest channel, and the hue of HSV from 0 to 1."""
    red, green, blue = (np.ascontiguousarray(colour[..., channel]) for channel in range(3))
    high, low = np.maximum(np.maximum(red, green), blue), np.minimum(np.minimum(red, green), blue)
    chroma = np.maximum(high - low, 1e-9)
    others = np.where(green == high, blue - red + 2 * chroma, red - green + 4 * chroma)
    hue = np.where(red == high, green - blue, others) / (6 * chroma)
    return high, low, hue + (hue < 0)


def _read(table: Array, values: Array) -> Array:
    places = np.clip(values, 0, 1) * (len(table) - 1)
    index = np.minimum(places.astype(np.int32), len(table) - 2)
    heights = table.astype(np.float32)
    return heights.take(index) + np.diff(heights).take(index) * (places - index.astype(np.float32))


def _unit(samples: Array) -> Array:
    return np.clip(samples.astype(np.float32) / np.float32(white_level(samples.dtype)), 0, 1)
