"""Colour spaces: sRGB with white at 1, and CIELAB under D65. Curves are odd, so they extend beyond 0..1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from ._shared.lazy import Array, Triple, np

Values = TypeVar("Values", Array, float)

RGB_TO_XYZ: tuple[Triple, Triple, Triple] = (
    (0.4124564, 0.3575761, 0.1804375),
    (0.2126729, 0.7151522, 0.0721750),
    (0.0193339, 0.1191920, 0.9503041),
)
WHITE_XYZ = tuple(sum(row) for row in RGB_TO_XYZ)
_RGB_TO_RELATIVE_XYZ = tuple(tuple(weight / sum(row) for weight in row) for row in RGB_TO_XYZ)
LUMINANCE_WEIGHTS = _RGB_TO_RELATIVE_XYZ[1]
REC_601: Triple = (0.299, 0.587, 0.114)
REC_709: Triple = (0.2126, 0.7152, 0.0722)

TOE_SLOPE = 12.92  # of the sRGB curve at black
_ENCODED_KNEE = 0.04045
_LINEAR_KNEE = _ENCODED_KNEE / TOE_SLOPE
_LAB_KNEE = 6 / 29
_LAB_SLOPE = 841 / 108


class _Scalars:
    """Stands in for numpy where a curve gets one Python float, so that dialogs need no numpy."""

    copysign, exp, log, maximum = math.copysign, math.exp, math.log, max

    @staticmethod
    def where(condition: bool, if_true: float, if_false: float) -> float:
        return if_true if condition else if_false


def _maths(values: Array | float) -> Any:
    return _Scalars if type(values) in (float, int) else np


def _power(base: Values, exponent: float) -> Values:
    # For float32, exp and log are vectorised on every processor; power is not.
    return _maths(base).exp(_maths(base).log(base) * exponent)


def weigh(weights: Sequence[float], red: Values, green: Values, blue: Values) -> Values:
    """Weighted sum of three planes. Not a matrix product, whose last bit depends on the array's shape."""
    return red * weights[0] + green * weights[1] + blue * weights[2]


def planes(pixels: Array) -> tuple[Array, Array, Array]:
    return pixels[..., 0], pixels[..., 1], pixels[..., 2]


def srgb_to_linear(encoded: Values) -> Values:
    size, maths = abs(encoded), _maths(encoded)
    curve = maths.copysign(_power((size + 0.055) / 1.055, 2.4), encoded)
    return maths.where(size <= _ENCODED_KNEE, encoded / TOE_SLOPE, curve)


def linear_to_srgb(linear: Values) -> Values:
    size, maths = abs(linear), _maths(linear)
    curve = maths.copysign(1.055 * _power(maths.maximum(size, _LINEAR_KNEE), 1 / 2.4) - 0.055, linear)
    return maths.where(size <= _LINEAR_KNEE, linear * TOE_SLOPE, curve)


def luminance_gray(red: Values, green: Values, blue: Values) -> Values:
    """The encoded gray that has the colour's luminance, and so its CIE L*."""
    linear = srgb_to_linear(red), srgb_to_linear(green), srgb_to_linear(blue)
    return linear_to_srgb(weigh(LUMINANCE_WEIGHTS, *linear))


def desaturate_into_gamut(linear: Array) -> Array:
    """Move each colour that has a negative channel toward the gray of its luminance, until it has none.

    `linear` is a contiguous `(3, ...)` array of linear sRGB, and is changed in place. Every host does this to
    colours beyond sRGB. Clipping would merge them, and negative values would be worse: the sRGB curve is
    steep near zero, so the luma of a Display P3 red would be black.
    """
    colours = linear.reshape(3, -1)
    lowest = colours.min(axis=0)
    outside = np.flatnonzero(lowest < 0)
    beyond = colours[:, outside]
    gray = np.maximum(weigh(REC_709, *beyond), 0)
    colours[:, outside] = gray + (beyond - gray) * (gray / (gray - lowest[outside]))
    return linear


def _lab_curve(relative: Values) -> Values:
    maths = _maths(relative)
    root = _power(maths.maximum(relative, _LAB_KNEE**3), 1 / 3)
    return maths.where(relative > _LAB_KNEE**3, root, relative * _LAB_SLOPE + 4 / 29)


def _inverse_lab_curve(root: Values) -> Values:
    return _maths(root).where(root > _LAB_KNEE, root * root * root, (root - 4 / 29) / _LAB_SLOPE)


def linear_to_lab(red: Array, green: Array, blue: Array) -> tuple[Array, Array, Array]:
    x, y, z = (_lab_curve(weigh(row, red, green, blue)) for row in _RGB_TO_RELATIVE_XYZ)
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)


def rgb_to_lab(rgb: Array) -> Array:
    """CIELAB of `(..., 3)` sRGB floats.

    >>> rgb_to_lab(np.array([1.0, 0.0, 0.0])).round(2).tolist()
    [53.24, 80.09, 67.2]
    """
    # Contiguous planes, and one call of each curve for all three, take half the time.
    linear = srgb_to_linear(np.ascontiguousarray(np.moveaxis(rgb, -1, 0)))
    x, y, z = _lab_curve(np.array([weigh(row, *linear) for row in _RGB_TO_RELATIVE_XYZ]))
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def lab_to_linear(lightness: Array, a: Array, b: Array) -> list[Array]:
    y = (lightness + 16) / 116
    relative = [_inverse_lab_curve(root) for root in (y + a / 500, y, y - b / 200)]
    return [weigh(row, *relative) for row in np.linalg.inv(_RGB_TO_RELATIVE_XYZ).tolist()]


def lab_to_rgb(lab: Array) -> Array:
    """sRGB of `(..., 3)` CIELAB floats; colours beyond its gamut fall outside 0..1."""
    return linear_to_srgb(np.stack(lab_to_linear(*planes(lab)), axis=-1))


def linear_to_lightness(luminance: Values) -> Values:
    return 116 * _lab_curve(luminance) - 16


def gray_to_lightness(gray: Values) -> Values:
    """CIE L* of an encoded gray."""
    return linear_to_lightness(srgb_to_linear(gray))


def lightness_to_gray(lightness: Values) -> Values:
    return linear_to_srgb(_inverse_lab_curve((lightness + 16) / 116))
