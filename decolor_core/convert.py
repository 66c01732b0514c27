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
    image: Any,
    method: str = DEFAULT_METHOD,
    *,
    like: GrayMap | None = None,
    progress: Progress | None = None,
    **parameters: Any,
) -> Array:
    """Convert a colour image to gray, and keep the differences that lie in hue alone.

    Parameters
    ----------
    image : (H, W, 3) or (H, W, 4) array
        sRGB, or sRGB with straight alpha; a gray image is taken too. uint8, uint16, or float with white
        at 1. It is never modified.
    method : str, optional
        One of `METHODS`.
    like : GrayMap, optional
        An earlier fit whose grays to keep, as in `fit`.
    progress : callable, optional
        Called on this thread with the fraction done. To cancel, raise an exception from it.
    **parameters
        Those that `METHODS[method].parameters` lists.

    Returns
    -------
    gray : (H, W) array
        In the image's dtype.

    Raises
    ------
    TypeError
        For another type of image, an unknown parameter, or a value of the wrong type.
    ValueError
        For another shape, values that are not finite, an unknown method, a parameter out of range, or
        `like` with a method that has no gray map.

    References
    ----------
    `METHODS[method].citation` names each method's paper.

    Examples
    --------
    >>> import numpy as np
    >>> red_and_green = np.array([[[255, 0, 0], [0, 130, 0]]], np.uint8)
    >>> decolorize(red_and_green, "luminance").tolist()
    [[127, 111]]
    """
    declared = _find(method)
    settings = declared.resolve(parameters)
    picture = take_in(image)
    if declared._convert is None or (like is not None and not declared._takes_like):
        fitting = tiling.portion(progress, 0, FIT_SHARE)
        gray_map = fit(picture, method, like=like, progress=fitting, **parameters)
        return gray_map.apply(picture, progress=tiling.portion(progress, FIT_SHARE, 1))
    if like is not None:
        settings = {**settings_like(declared, parameters, like), "like": like}
    return _luminance_if_blank(declared._convert(picture, progress, **settings), picture)


def fit(
    image: Any,
    method: str = DEFAULT_METHOD,
    *,
    like: GrayMap | None = None,
    progress: Progress | None = None,
    **parameters: Any,
) -> GrayMap:
    """Fit a global method to an image, or to several, and return its function from colour to gray.

    Parameters
    ----------
    image : array, or iterable of arrays
        As `decolorize` takes it. An iterable is read one image at a time, and each counts alike.
    method : str, optional
        One of `METHODS` whose `is_global` is true.
    like : GrayMap, optional
        An earlier fit. With `auto`, the colours that it has seen keep their grays, and new ones are fitted
        around them. With another method, the same parameters give that map back. If it is of this method,
        its parameters stand in for those that are not given.
    progress : callable, optional
        Called on this thread with the fraction done. To cancel, raise an exception from it.
    **parameters
        Those that `METHODS[method].parameters` lists.

    Returns
    -------
    gray_map : GrayMap

    Raises
    ------
    TypeError, ValueError
        As `decolorize` does; ValueError also for a local method, or for no image at all.

    Examples
    --------
    >>> import numpy as np
    >>> fit(np.zeros((4, 4, 3), np.uint8), "luma", standard="709")
    <GrayMap 'luma', standard='709'>
    """
    declared = global_method(method)
    assert declared._fit is not None
    settings = settings_like(declared, parameters, like)
    pictures = _pictures(image, progress)
    if declared._takes_like:
        fitted = declared._fit(pictures, like=like, **settings)
    elif like is not None and (like.method, declared.resolve(_inherited(declared, like))) == (
        method,
        settings,
    ):
        fitted = like
    else:
        fitted = declared._fit(pictures, **settings)
    for _ in pictures:  # a fixed conversion reads none, but bad input is still an error
        pass
    if progress:
        progress(1.0)
    return fitted if isinstance(fitted, GrayMap) else GrayMap(method, settings, fitted)


def settings_like(declared: Method, given: Mapping[str, Any], like: GrayMap | None) -> dict[str, Any]:
    """Check the `given` parameters, and fill in the rest from `like`, or else with the defaults."""
    if like is not None and not isinstance(like, GrayMap):
        raise TypeError(f"like must be a GrayMap, from fit or GrayMap.from_json; got {type(like).__name__}")
    return declared.resolve({**(_inherited(declared, like) if like else {}), **given})


def _inherited(declared: Method, like: GrayMap) -> dict[str, Any]:
    is_kin = like.method == declared.name or (declared._takes_like and like.method == DEFAULT_METHOD)
    names = {parameter.name for parameter in declared.parameters} if is_kin else set()
    return {name: value for name, value in like.parameters.items() if name in names}


def accepts_like(declared: Method) -> bool:
    return declared.is_global or declared._takes_like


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
