"""`fuse`: the contrast of any number of channels in one gray, by the field of `retinex` and `poisson`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import Any

from . import sampling
from ._shared import tiling
from ._shared.lazy import Array, Progress, np
from .gradient.field import Field, Gradient, channel_maximum
from .intake import as_array, float_range, is_masked
from .methods import METHODS, poisson, retinex

_INTEGRATORS: dict[str, Callable[..., None]] = {"poisson": poisson.integrate, "retinex": retinex.integrate}
BALANCED = 0.2  # channels whose steps sum to under this share of their sizes give no order
FIRST_AXIS_RATIO = 2  # a picture is seldom this much shorter than both its width and its number of channels
LEAST_SIDE = 16  # and with fewer channels than this, it is a thin strip of an ordinary picture


def fuse(
    image: Any, method: str = "poisson", *, progress: Progress | None = None, **parameters: Any
) -> Array:
    """Fuse the channels of an `(H, W, N)` array into an `(H, W)` gray that keeps the edges of each.

    Parameters
    ----------
    image : array_like of shape (H, W, N)
        Measurements in any one unit: no channel is alpha, and no value is white. Integers of up to 32 bits,
        or floats.
    method : {"poisson", "retinex"}
        How the gradient field is integrated: by least squares [1]_, which keeps the tones, or by retinex
        [2]_, which lifts dim parts.
    progress : callable, optional
        Called with the fraction done. To cancel, raise an exception from it.
    **parameters
        Those of `method`.

    Returns
    -------
    ndarray of shape (H, W)
        The gray, with the dtype of `image` and within its range.

    Raises
    ------
    TypeError, ValueError
        If the array, the method or a parameter is not one of these.

    Warns
    -----
    UserWarning
        If the first axis is by far the shortest, as in the `(N, H, W)` arrays of rasterio and PyTorch.

    References
    ----------
    .. [1] D. A. Socolinsky and L. B. Wolff, "Multispectral image visualization through first order fusion",
           IEEE Transactions on Image Processing 11(8), 923-931, 2002.
    .. [2] G. D. Finlayson, R. Montagna and D. Connah, "A Unified Approach to Colour2grey and Image
           Enhancement Through Gradient Field Integration".

    Examples
    --------
    >>> import numpy as np
    >>> bands = np.full((1, 2, 6), 1000, np.uint16)
    >>> bands[0, 0, 1] = bands[0, 1, 4] = 3000  # the same mean and maximum
    >>> fuse(bands).tolist()
    [[2437, 1925]]
    """
    if not isinstance(method, str) or method not in _INTEGRATORS:
        error = ValueError if isinstance(method, str) else TypeError
        raise error(f"method must be one of {', '.join(_INTEGRATORS)}; got {method!r:.60}")
    settings = METHODS[method].resolve(parameters)
    field = _ChannelField(_checked(image), settings.pop("saturation"), settings.pop("floor"))
    _INTEGRATORS[method](field, progress, **settings)
    return field.result()


def _checked(image: Any) -> Array:
    array = as_array(image)
    if array.dtype.kind not in "uif" or array.dtype.itemsize > (8 if array.dtype.kind == "f" else 4):
        raise TypeError(f"image dtype must be an integer of up to 32 bits or a float; got {array.dtype}")
    if array.ndim != 3 or not array.size:
        raise ValueError(f"image shape must be (H, W, N), channels last and not empty; got {array.shape}")
    if min(array.shape[1:]) >= max(FIRST_AXIS_RATIO * array.shape[0], LEAST_SIDE):
        warnings.warn(
            f"image shape {array.shape} looks like channels first, but fuse takes (H, W, N); "
            "if it is, pass numpy.moveaxis(image, 0, -1)",
            stacklevel=3,
        )
    if is_masked(image):  # masked samples stand in as their channel's mean
        means = image.mean(axis=(0, 1), dtype=float).filled(0).astype(array.dtype)
        return np.where(np.ma.getmaskarray(image), means, array)
    return array


class _ChannelField(Field):
    """White is the largest sample, and black is zero, or the smallest sample where that is negative."""

    def __init__(self, array: Array, saturation: float, floor: str) -> None:
        super().__init__(array.shape[:2], saturation, floor)
        self._array = array
        low, self._white = float_range(array)
        self._black = min(low, 0)
        self._span = (self._white - self._black) or 1.0
        self._precision = np.promote_types(array.dtype, np.float32)
        self._gray = np.empty(self.shape, self._precision)

    def _unit(self, where: Any) -> Array:
        channels = np.moveaxis(self._array[where], -1, 0).astype(float, order="C")
        return ((channels - self._black) / self._span).astype(self._precision, copy=False)

    def planes(self, rows: slice) -> Sequence[Array]:
        return list(self._unit(rows))

    def tone_sample(self) -> tuple[tuple[Array, Array], Array, Array, Array]:
        where = sampling.spread_over(self.shape, sampling.SAMPLE_PIXELS)
        channels = self._unit(where)
        value = channel_maximum(list(channels))
        return where, np.ones(len(value)), value, value + (channels - value).mean(axis=0) * self._saturation

    def store(self, gray: Array, rows: slice) -> None:
        self._gray[rows] = gray

    def result(self) -> Array:
        """The gray, rescaled into the samples' range if need be. Clipping would lose the extremes."""
        out = np.empty(self.shape, self._array.dtype)
        low, high = min(float(self._gray.min()), 0), max(float(self._gray.max()), 1)
        for rows in tiling.bands(self.shape):
            gray = self._black + (self._gray[rows].astype(float) - low) * (self._span / (high - low))
            out[rows] = np.clip(gray if out.dtype.kind == "f" else np.rint(gray), self._black, self._white)
        return out

    def _orientation(self, field: Gradient, value_gradient: Gradient, channels: list[Gradient]) -> Array:
        """The slope of the channels' sum along `field`; where they cancel, of the first steep one.

        The largest channel, which colours use, may hold nothing but noise at another channel's edge.
        """
        along = np.array([field.x * x + field.y * y for x, y in channels])
        size = np.abs(along)
        first = np.argmax(size >= size.max(axis=0) / 2, axis=0)
        total = along.sum(axis=0)
        clear = np.abs(total) > BALANCED * size.sum(axis=0)
        return np.where(clear, total, np.take_along_axis(along, first[None], axis=0)[0])
