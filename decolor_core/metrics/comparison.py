"""`Comparison`: a colour image and its gray version, in the form that all metrics read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .._shared.lazy import Array, np
from ..color import gray_to_lightness, linear_to_lab, luminance_gray, srgb_to_linear
from ..intake import CheckedImage, take_in


class Comparison:
    """Two checked images of one size. Values are clipped to 0..1, as a display shows them."""

    def __init__(self, colour: Any, gray: Any) -> None:
        self.colour, self._gray = _with_white_at_one(take_in(colour)), _with_white_at_one(take_in(gray))
        self.shape = self.colour.shape
        if self.shape != self._gray.shape:
            raise ValueError(f"colour and gray must have one size; got {self.shape} and {self._gray.shape}")

    def rgb_at(self, where: Any) -> list[Array]:
        """The colour image's red, green and blue planes."""
        return [np.clip(plane, 0, 1) for plane in self.colour.planes(where)]

    def gray_at(self, where: Any) -> Array:
        """The encoded gray. A gray image that has three channels counts by its luminance."""
        red, green, blue = self._gray.planes(where)
        return np.clip(green if _is_one_plane(self._gray) else luminance_gray(red, green, blue), 0, 1)

    def lab_at(self, where: Any) -> Array:
        """`lab_and_gray` of those pixels."""
        return lab_and_gray([*self.rgb_at(where), self.gray_at(where)])

    def visible_at(self, where: Any) -> Array:
        """Whether the colour image's pixels have any opacity."""
        return self.colour.opacity(where) > 0


def lab_and_gray(planes: Iterable[Array]) -> Array:
    """From red, green, blue and gray: L*, a* and b* of the colour, then L* of the gray, on the first axis."""
    red, green, blue, gray = planes
    return np.stack([*linear_to_lab(*map(srgb_to_linear, (red, green, blue))), gray_to_lightness(gray)])


def distances(differences: Array) -> tuple[Array, Array]:
    """The colour difference ΔE, and the gray's step in L*, from differences of `lab_and_gray`."""
    return np.sqrt(np.square(differences[:3]).sum(axis=0)), np.abs(differences[3])


def _is_one_plane(image: CheckedImage) -> bool:
    return image.rgb.strides[2] == 0


def _with_white_at_one(image: CheckedImage) -> CheckedImage:
    """Rescale floats that hold 8- or 16-bit levels. They would all clip to white, and leave no contrast."""
    if image.likely_white == 1:
        return image
    stored = image.rgb[..., :1] if _is_one_plane(image) else image.rgb
    rgb = np.divide(stored, image.likely_white, dtype=image.precision)
    return replace(image, rgb=np.broadcast_to(rgb, image.rgb.shape), likely_white=1)
