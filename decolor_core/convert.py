"""The two entry points: `decolorize` and `fit`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sized
from typing import Any

from . import sampling
from ._shared import tiling
from ._shared.lazy import Array, Progress
from .declaration import Method
from .graymap import GrayMap
from .intake import CheckedImage, take_in, white_level
from .maps.formulas import ONE_LEVEL, Luminance, is_blank
from .methods import DEFAULT_METHOD, METHODS

FIT_SHARE = 0.1  # of the progress bar


def decolorize(
    image: Any, method: str = DEFAULT_METHOD, *, progress: Progress | None = None, **parameters: Any
) -> Array:
    """Convert an sRGB image to an `(H, W)` gray one of the same dtype.

    `image` is `(H, W, 3)` RGB, `(H, W, 4)` RGBA with straight alpha, or gray; uint8, uint16, or float with
    white at 1. It is never modified. `METHODS` lists the methods and their `parameters`. `progress` is
    called on this thread with the fraction done; to cancel, raise an exception from it.

    >>> import numpy as np
    >>> red_and_green = np.array([[[255, 0, 0], [0, 130, 0]]], np.uint8)
    >>> decolorize(red_and_green, "luminance").tolist()
    [[127, 111]]
    """
    declared = _find(method)
    settings = declared.resolve(parameters)
    picture = take_in(image)
    if declared._convert is None:
        gray_map = fit(picture, method, progress=tiling.portion(progress, 0, FIT_SHARE), **settings)
        return gray_map.apply(picture, progress=tiling.portion(progress, FIT_SHARE, 1))
    return _luminance_if_blank(declared._convert(picture, progress, **settings), picture)


def fit(
    image: Any, method: str = DEFAULT_METHOD, *, progress: Progress | None = None, **parameters: Any
) -> GrayMap:
    """Fit a global method to an image, or to an iterable of images, which is read one at a time.

    >>> import numpy as np
    >>> fit(np.zeros((4, 4, 3), np.uint8), "luma", standard="709")
    <GrayMap 'luma', standard='709'>
    """
    declared = global_method(method)
    assert declared._fit is not None
    settings = declared.resolve(parameters)
    pictures = _pictures(image, progress)
    formula = declared._fit(pictures, **settings)
    for _ in pictures:  # a fixed conversion reads none, but bad input is still an error
        pass
    if progress:
        progress(1.0)
    return GrayMap(method, settings, formula)


def is_fixed(method: str, parameters: Mapping[str, Any]) -> bool:
    """Whether `fit` gives one map for every image, as it does for luma."""
    declared = global_method(method)
    return declared._is_fixed(declared.resolve(parameters))


def global_method(name: str) -> Method:
    if not _find(name).is_global:
        allowed = ", ".join(method.name for method in METHODS.values() if method.is_global)
        raise ValueError(f"method {name!r} is local, so it has no gray map; global methods are {allowed}")
    return METHODS[name]


def _find(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        error = ValueError if isinstance(name, str) else TypeError
        raise error(f"method must be one of {', '.join(METHODS)}; got {name!r:.60}")
    return METHODS[name]


def _pictures(source: Any, progress: Progress | None) -> Iterator[CheckedImage]:
    is_many = isinstance(source, Iterable) and not (
        hasattr(source, "shape") or isinstance(source, str | bytes)
    )
    images = source if is_many else [source]
    count = 0
    for image in images:
        if progress:
            progress(count / len(images) if isinstance(images, Sized) else 0.0)
        yield take_in(image)
        count += 1
    if count == 0:
        raise ValueError("fit needs at least one image; got an empty sequence")


def _luminance_if_blank(gray: Array, picture: CheckedImage) -> Array:
    """Local methods can cancel out on tiny or two-colour pictures."""
    gray_range = (float(gray.max()) - float(gray.min())) / white_level(gray.dtype)
    if gray_range < ONE_LEVEL:
        colours = sampling.pixels(picture).values
        if len(colours) and is_blank(gray_range, colours):
            return GrayMap("luminance", {}, Luminance()).apply(picture, out=gray)
    return gray
