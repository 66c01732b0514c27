"""Decolor for OpenCV programs: BGR or BGRA images, as numpy arrays or `cv2.UMat`. Pillow images are RGB."""

from __future__ import annotations

import sys
from typing import Any

from decolor_core import DEFAULT_METHOD, GrayMap, decolorize, fit
from decolor_core.host import ShotTracker, take_in

from ._boost import gray_and_boost

__all__ = ["VideoFilter", "decolor", "to_gray"]


def decolor(src: Any, grayscale: Any = None, color_boost: Any = None) -> tuple[Any, Any]:
    """Stand in for `cv2.decolor`: return the gray, and `src` with its L* replaced by the gray's.

    Parameters
    ----------
    src : (H, W, 3) or (H, W, 4) ndarray or cv2.UMat
        BGR or BGRA; a gray image is taken too. uint8, uint16, or float with white at 1.
    grayscale, color_boost : ndarray or cv2.UMat, optional
        Outputs. As in OpenCV, an array of the right shape and type is filled and returned, and any other is
        left alone.

    Returns
    -------
    gray : (H, W) ndarray or cv2.UMat
        The default method's gray, in the dtype of `src`. Both results are UMats if any argument is one.
    boost : ndarray or cv2.UMat
        The image with that gray's L*, in the shape and with the alpha of `src`. Colours are clipped to sRGB.

    Raises
    ------
    TypeError
        If `src` is None, as `cv2.imread` gives for a bad file, or an argument has another type or dtype.
    ValueError
        If `src` has no image's shape, or a value that is not finite.

    See Also
    --------
    to_gray : The gray alone, which is quicker, by any method.

    Examples
    --------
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


def to_gray(src: Any, method: str = DEFAULT_METHOD, *, like: GrayMap | None = None, **parameters: Any) -> Any:
    """Convert a BGR image to gray, as `decolor_core.decolorize` converts an RGB one.

    Parameters
    ----------
    src : (H, W, 3) or (H, W, 4) ndarray or cv2.UMat
        BGR or BGRA; a gray image is taken too. uint8, uint16, or float with white at 1.
    method : str, optional
        One of `decolor_core.METHODS`.
    like : decolor_core.GrayMap, optional
        An earlier fit whose grays to keep. `decolor_core.fit` reads RGB, so give that `bgr[..., ::-1]`.
    **parameters
        Those that the method lists, and `progress`.

    Returns
    -------
    gray : (H, W) ndarray or cv2.UMat
        In the dtype of `src`, and a UMat if that is one.

    Raises
    ------
    TypeError
        If `src` is None or has another type or dtype, or for an unknown parameter or one of the wrong type.
    ValueError
        For another shape, values that are not finite, an unknown method, a parameter out of range, or
        `like` with a method that has no gray map.

    Examples
    --------
    >>> import numpy as np
    >>> to_gray(np.array([[[0, 0, 255]]], np.uint8), "luma").tolist()
    [[76]]
    """
    gray = decolorize(take_in(_download(src), bgr=True), method, like=like, **parameters)
    return _deliver(gray, None, _is_umat(src))


class VideoFilter:
    """Convert a stream's frames, in order, without flicker.

    The default method adapts by at most one level a frame, never swaps light and dark within a shot, and
    fits anew at a cut. The filter never looks ahead. Make one for each stream.

    Parameters
    ----------
    method : str, optional
        One of `decolor_core.METHODS` whose `is_global` is true.
    **parameters
        Those that the method lists.

    Raises
    ------
    TypeError
        For an unknown parameter, or a value of the wrong type.
    ValueError
        For an unknown or local method, or a parameter out of range.

    Examples
    --------
    >>> import numpy as np
    >>> convert = VideoFilter("luma")
    >>> [convert(np.full((1, 1, 3), level, np.uint8)).item() for level in (10, 20)]
    [10, 20]
    """

    def __init__(self, method: str = DEFAULT_METHOD, **parameters: Any) -> None:
        self._tracker = ShotTracker(method, parameters)

    def __call__(self, frame: Any) -> Any:
        """Convert the stream's next frame.

        Parameters
        ----------
        frame : (H, W, 3) or (H, W, 4) ndarray or cv2.UMat
            As `to_gray` takes it. Its size may differ from the last frame's.

        Returns
        -------
        gray : (H, W) ndarray or cv2.UMat
            In the frame's dtype, and a UMat if that is one.

        Raises
        ------
        TypeError, ValueError
            For a frame that `to_gray` refuses, such as the None that a capture gives at its end.

        Examples
        --------
        >>> import numpy as np
        >>> VideoFilter()(np.zeros((48, 64, 3), np.uint8)).shape
        (48, 64)
        """
        picture = take_in(_download(frame), bgr=True)
        return _deliver(self._tracker.map_for(picture).apply(picture), None, _is_umat(frame))


def _is_umat(value: Any) -> bool:
    # cv2 is optional, and a UMat can exist only if the caller has imported it.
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
