"""Decolor for OpenCV programs: BGR or BGRA images, as numpy arrays or `cv2.UMat`. Pillow images are RGB."""

from __future__ import annotations

import sys
from typing import Any

from decolor_core import DEFAULT_METHOD, decolorize, fit
from decolor_core.host import ShotTracker, take_in

from ._boost import gray_and_boost

__all__ = ["VideoFilter", "decolor", "to_gray"]


def decolor(src: Any, grayscale: Any = None, color_boost: Any = None) -> tuple[Any, Any]:
    """Stand in for `cv2.decolor`: return the gray, and `src` with its L* replaced by the gray's.

    As in OpenCV, an output of the right shape and type is filled and returned; any other is left alone.

    >>> import numpy as np
    >>> gray, boost = decolor(np.full((1, 2, 3), 90, np.uint8))
    >>> gray.tolist(), boost.shape
    ([[90, 90]], (1, 2, 3))
    """
    source = _download(src)
    picture = take_in(source, bgr=True)
    gray, boost = gray_and_boost(source, picture, fit(picture))
    as_umat = any(map(_is_umat, (src, grayscale, color_boost)))
    return _deliver(gray, grayscale, as_umat), _deliver(boost, color_boost, as_umat)


def to_gray(src: Any, method: str = DEFAULT_METHOD, **parameters: Any) -> Any:
    """`decolor_core.decolorize` for a BGR or BGRA image.

    >>> import numpy as np
    >>> to_gray(np.array([[[0, 0, 255]]], np.uint8), "luma").tolist()
    [[76]]
    """
    gray = decolorize(take_in(_download(src), bgr=True), method, **parameters)
    return _deliver(gray, None, _is_umat(src))


class VideoFilter:
    """Converts a stream's frames, in order, without flicker. It takes any global method.

    The default adapts by at most one level a frame, never flips polarity within a shot, and refits at a cut.
    """

    def __init__(self, method: str = DEFAULT_METHOD, **parameters: Any) -> None:
        self._tracker = ShotTracker(method, parameters)

    def __call__(self, frame: Any) -> Any:
        picture = take_in(_download(frame), bgr=True)
        return _deliver(self._tracker.map_for(picture).apply(picture), None, _is_umat(frame))


def _is_umat(value: Any) -> bool:
    # Whoever holds a UMat has imported cv2; nobody else needs it.
    return "cv2" in sys.modules and isinstance(value, sys.modules["cv2"].UMat)


def _download(image: Any) -> Any:
    array = image.get() if _is_umat(image) else image
    if array is None:
        raise TypeError("image must be an array; got None, which OpenCV gives for a file that it cannot read")
    return array


def _deliver(result: Any, target: Any, as_umat: bool) -> Any:
    if _is_umat(target):
        return sys.modules["cv2"].copyTo(result, None, target)
    if target is not None:
        if not isinstance(target, type(result)):
            raise TypeError(f"an output must be a numpy array or a cv2.UMat; got {type(target).__name__}")
        if target.shape in (result.shape, (*result.shape, 1)) and target.dtype == result.dtype:
            target[...] = result.reshape(target.shape)
            result = target
    return sys.modules["cv2"].UMat(result) if as_umat else result
