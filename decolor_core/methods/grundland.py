"""Grundland and Dodgson's Decolorize: luminance plus the chromatic axis along which it loses most.

The paper assumes linear values. These are sRGB-encoded, because the authors' published results are.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from .. import sampling
from .._shared.lazy import Array, Triple, np
from ..color import planes, weigh
from ..declaration import Method, Parameter
from ..intake import CheckedImage
from ..maps.formulas import Formula, Luminance, triple, unless_blank

# Eq. 1, with more digits than printed so that white stays white.
Y: Triple = (0.298936, 0.587043, 0.114021)
P: Triple = (0.5, 0.5, -1.0)
Q: Triple = (1.0, -1.0, 0.0)
Y_AXIS = 0.6686
S_MAX = 1.1180
NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Decolorize(Formula):
    """A linear mix, held within a distance of luminance that grows with saturation."""

    kind = "grundland"
    weights: Triple  # with `offset`, eq. 9-13 gathered into one linear function
    offset: float
    enhancement: float

    def evaluate(self, red: Array, green: Array, blue: Array) -> Array:
        luminance = weigh(Y, red, green, blue)
        corrected = (red * self.weights[0] + self.offset) + green * self.weights[1] + blue * self.weights[2]
        saturation = np.sqrt(np.square((red + green) / 2 - blue) + np.square(red - green))  # eq. 2
        bound = saturation * (self.enhancement / S_MAX)
        return np.minimum(np.maximum(corrected, luminance - bound), luminance + bound)  # eq. 14, 15


def gaussian_pairs(picture: CheckedImage, scale: float, seed: int) -> sampling.Sample:
    """Section 4.2: `(N, 2, 3)` colours of pixels and their partners. An invisible partner is the pixel."""
    height, width = picture.shape
    rows, columns = sampling.positions(picture, sampling.SAMPLE_PIXELS)
    deviation = math.sqrt(2 / math.pi) * (scale or math.sqrt(2 * min(height, width)))
    down, across = np.rint(np.random.default_rng(seed).normal(0, deviation, (2, len(rows)))).astype(np.intp)
    partners = sampling.mirror(rows + down, height), sampling.mirror(columns + across, width)
    own, other = sampling.colours_at(picture, rows, columns), sampling.colours_at(picture, *partners)
    if picture.alpha is not None:
        other = own + (other - own) * picture.opacity(partners)[:, None]
    return sampling.Sample(np.stack([own, other], axis=1), picture.opacity((rows, columns)))


def predominant_axis(pairs: sampling.Sample) -> Array:
    """Section 4.3: the axis as RGB weights of unit length, or zeros where no pair differs in colour."""
    difference = planes((pairs.values[:, 0] - pairs.values[:, 1]).astype(float))  # eq. 3
    dy, dp, dq = (weigh(row, *difference) for row in (Y, P, Q))  # eq. 4
    distance = np.sqrt(sum(np.square(channel) for channel in difference))  # eq. 5
    loss = pairs.weights * (distance - np.abs(dy) / Y_AXIS) / np.where(distance > 0, distance, 1)  # eq. 6
    # Eq. 7. Where luminance gives no order at all, red is taken as lighter than green, then yellow than blue.
    for order in (dy, dq, dp):
        weight = np.sign(order) * (np.abs(order) > NEGLIGIBLE) * loss
        p, q = (weight * dp).sum(), (weight * dq).sum()  # eq. 8
        if math.hypot(p, q) > NEGLIGIBLE * (np.abs(loss) * distance).sum():
            return (p * np.array(P) + q * np.array(Q)) / math.hypot(p, q)
    return np.zeros(3)


def fit(
    pictures: Iterable[CheckedImage], *, enhancement: float, scale: float, noise: float, seed: int
) -> Formula:
    """Sections 4.2 to 4.5, on pairs pooled from all pictures."""
    pairs = sampling.pool(gaussian_pairs(picture, scale, seed) for picture in pictures)
    if not len(pairs.values):
        return Luminance()
    colours = planes(pairs.values[:, 0].astype(float))

    # Section 4.4
    axis = predominant_axis(pairs)
    (extent,) = sampling.quantiles(np.abs(weigh(axis.tolist(), *colours)), pairs.weights, 1 - noise)
    chromatic = axis / extent if extent > NEGLIGIBLE else np.zeros(3)  # eq. 9
    enhanced = np.array(Y) + enhancement * chromatic  # eq. 10

    # Section 4.5
    u_min, u_max = sampling.quantiles(weigh(enhanced, *colours), pairs.weights, noise, 1 - noise)  # eq. 11
    y_low, y_high = sampling.quantiles(weigh(Y, *colours), pairs.weights, noise, 1 - noise)
    v_min, v_max = (1 - enhancement) * y_low, enhancement + (1 - enhancement) * y_high  # eq. 12
    if u_max - u_min <= NEGLIGIBLE:  # one colour: there is no range to stretch
        return Decolorize(Y, 0.0, enhancement)
    gain = (v_max - v_min) / (u_max - u_min)  # eq. 13
    formula = Decolorize(triple(gain * enhanced), v_min - gain * u_min, enhancement)
    return unless_blank(formula, pairs.values[:, 0])


METHOD = Method(
    name="grundland",
    label="Decolorize (Grundland)",
    summary="Adds the one colour contrast that plain gray loses most.",
    citation="M. Grundland and N. A. Dodgson, The decolorize algorithm for contrast enhancing, color to "
    "grayscale conversion, University of Cambridge Computer Laboratory, Technical Report 649, 2005; "
    "also Pattern Recognition 40(11), 2007",
    parameters=(
        Parameter(
            name="enhancement",
            label="Enhancement",
            type=float,
            default=0.5,
            limits=(0, 1),
            slider=(0, 1),
            help="How much colour contrast is added (λ). 0.3 is subtle.",
        ),
        Parameter(
            name="scale",
            label="Feature size",
            type=float,
            default=0.0,
            limits=(0, 10000),
            slider=(0, 200),
            unit="px",
            help="The typical size of the features that matter (σ). 0 chooses it from the picture's size.",
        ),
        Parameter(
            name="noise",
            label="Outliers",
            type=float,
            default=0.001,
            limits=(0, 0.4),
            slider=(0, 0.05),
            help="The share of pixels at each end of the range that is taken for noise (η).",
        ),
        Parameter(
            name="seed",
            label="Random seed",
            type=int,
            default=0,
            limits=(0, 2**31 - 1),
            slider=(0, 100),
            help="Chooses the random pixel pairs. The same seed gives the same result.",
        ),
    ),
    _fit=fit,
)
