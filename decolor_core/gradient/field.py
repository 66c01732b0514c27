"""Socolinsky and Wolff's contrast field of a picture, which `retinex` and `poisson` integrate."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from .. import sampling
from .._shared.lazy import Array, np
from ..color import REC_601, luminance_gray, planes, weigh
from ..declaration import Parameter
from ..intake import CheckedImage

CITATION = (
    "G. D. Finlayson, R. Montagna and D. Connah, A Unified Approach to Colour2grey and Image Enhancement "
    "Through Gradient Field Integration"
)
SATURATION = Parameter(
    name="saturation",
    label="Saturation",
    type=float,
    default=0.5,
    limits=(0, 1),
    slider=(0, 1),
    help="How much of the colour enters the contrast field. More separates colours further, but draws halos.",
)
FLOOR = Parameter(
    name="floor",
    label="Floor of the logarithm",
    type=str,
    default="soft",
    choices=(("soft", "Soft"), ("paper", "As in the paper")),
    help="The paper's floor lets noise around black, and pure colours at full saturation, draw dark halos.",
)
PEDESTALS = {"soft": 0.05, "paper": 1e-6}  # added before the logarithm
FLAT = 1e-5  # log gradients below this are rounding error


class Gradient(NamedTuple):
    """Forward differences; zero in the last column and the last row."""

    x: Array
    y: Array


class Field(ABC):
    """The contrast field of an image's log channels. Subclasses read the image and store the gray.

    It is computed in bands of rows, so that no full-size temporary is needed.
    """

    def __init__(self, shape: tuple[int, int], saturation: float, floor: str) -> None:
        self.shape = shape
        self.pedestal = PEDESTALS[floor]
        self._saturation = saturation

    @abstractmethod
    def planes(self, rows: slice) -> Sequence[Array]:
        """The channels, with white at 1."""

    @abstractmethod
    def tone_sample(self) -> tuple[tuple[Array, Array], Array, Array, Array]:
        """Indices, weights, largest channel and plain gray of a sample of pixels, to set the mean tone."""

    @abstractmethod
    def store(self, gray: Array, rows: slice) -> None:
        """Store a band of the integrated gray."""

    @abstractmethod
    def _orientation(self, field: Gradient, value_gradient: Gradient, channels: list[Gradient]) -> Array:
        """Positive where `field`, an eigenvector of arbitrary sign, points toward the lighter side."""

    def to_log(self, values: Array) -> Array:
        """The logarithm, after adding an offset that keeps black finite."""
        return np.log(np.maximum(values, 0) + self.pedestal)

    def value(self, rows: slice) -> Array:
        """The largest channel, which for RGB is the value of HSV."""
        return channel_maximum(self.planes(rows))

    def band(self, rows: slice) -> tuple[Gradient, Gradient]:
        """The field in `rows`, and the log gradient of the largest channel. They are equal in gray areas."""
        count = rows.stop - rows.start
        samples = self.planes(slice(rows.start, rows.stop + 1))
        value = channel_maximum(samples)
        desaturated = (value + (plane - value) * self._saturation for plane in samples)
        channels = [_gradient(self.to_log(plane), count) for plane in desaturated]  # eq. 1
        value_gradient = _gradient(self.to_log(value), count)
        field = _principal_gradient(channels)
        sign = np.copysign(np.float32(1), self._orientation(field, value_gradient, channels))
        gray = reduce(
            np.logical_and, ((x == value_gradient.x) & (y == value_gradient.y) for x, y in channels)
        )
        for part, exact in zip(field, value_gradient, strict=True):
            part *= sign
            np.copyto(part, exact, where=gray)  # removes rounding errors from gray areas
        return field, value_gradient


class ColourField(Field):
    """The field of an RGB image. The gray ends up in `result`."""

    def __init__(self, picture: CheckedImage, saturation: float, floor: str) -> None:
        super().__init__(picture.shape, saturation, floor)
        self._picture = picture
        self.result = picture.new_gray()
        # Fill invisible pixels with the mean visible colour, so that their hidden colours draw no edges.
        self._filler = [0.0, 0.0, 0.0]
        if picture.alpha is not None:
            colours, weights = sampling.pixels(picture)
            if len(colours):
                self._filler = np.average(colours, axis=0, weights=weights).tolist()

    def planes(self, rows: slice) -> Sequence[Array]:
        channels = self._picture.planes(rows)
        if self._picture.alpha is not None:
            hidden = self._picture.alpha[rows] <= 0
            for plane, filler in zip(channels, self._filler, strict=True):
                np.copyto(plane, filler, where=hidden)
        return channels

    def tone_sample(self) -> tuple[tuple[Array, Array], Array, Array, Array]:
        where = sampling.positions(self._picture, sampling.SAMPLE_PIXELS)
        red, green, blue = planes(sampling.colours_at(self._picture, *where))
        luminance = np.where((red == green) & (green == blue), green, luminance_gray(red, green, blue))
        return where, self._picture.opacity(where), channel_maximum((red, green, blue)), luminance

    def store(self, gray: Array, rows: slice) -> None:
        """Store a band of the gray, with plain luminance at invisible pixels."""
        if self._picture.alpha is not None:
            hidden = self._picture.alpha[rows] <= 0
            if hidden.any():
                gray = np.where(hidden, luminance_gray(*self._picture.planes(rows)), gray)
        self._picture.store(gray, self.result, rows)

    def _orientation(self, field: Gradient, value_gradient: Gradient, channels: list[Gradient]) -> Array:
        """The slope of max(R, G, B) along `field`. Where that is flat: of luma, then red, then green."""
        threshold = FLAT * (np.abs(field.x) + np.abs(field.y))
        orientation = field.x * value_gradient.x + field.y * value_gradient.y
        flat = np.flatnonzero(np.abs(orientation) < threshold)
        x, y, limit = field.x.take(flat), field.y.take(flat), threshold.take(flat)
        along = [x * channel.x.take(flat) + y * channel.y.take(flat) for channel in channels]
        luma = weigh(REC_601, *along)
        orientation.put(
            flat, np.where(np.abs(luma) >= limit, luma, np.where(np.abs(along[0]) >= limit, *along[:2]))
        )
        return orientation


def channel_maximum(channels: Sequence[Array]) -> Array:
    return reduce(np.maximum, channels)


def _gradient(plane: Array, count: int) -> Gradient:
    """Forward differences in the first `count` rows. `plane` has one more, except at the bottom."""
    x, y = np.zeros((2, count, plane.shape[1]), np.float32)
    np.subtract(plane[:count, 1:], plane[:count, :-1], out=x[:, :-1])
    np.subtract(plane[1:], plane[:-1], out=y[: len(plane) - 1])
    return Gradient(x, y)


def _principal_gradient(channels: list[Gradient]) -> Gradient:
    """√λ along the structure tensor's top eigenvector (eq. 2), over √N so that gray keeps its gradient."""
    xx = reduce(np.add, (x * x for x, _ in channels))
    yy = reduce(np.add, (y * y for _, y in channels))
    xy = reduce(np.add, (x * y for x, y in channels))
    half_gap = (xx - yy) / 2
    radius = np.sqrt(half_gap * half_gap + xy * xy)
    # The eigenvector is (radius + half_gap, xy) or (xy, radius - half_gap). Use the one that cannot cancel.
    major = np.maximum(radius + np.abs(half_gap), 1e-15)
    scale = np.sqrt(((xx + yy) / 2 + radius) / len(channels)) / np.sqrt(major * major + xy * xy)
    across = half_gap >= 0
    return Gradient(np.where(across, major, xy) * scale, np.where(across, xy, major) * scale)
