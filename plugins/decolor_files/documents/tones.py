"""How a document's colours become grays: what the user asked for, and the map fitted to what is seen."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from decolor_core import DEFAULT_METHOD, METHODS, GrayMap, fit
from decolor_core.host import is_fixed, white_level

from ..picture import Pixels
from ..problem import Problem

FIT_SIDE = 900  # pixels along the longer side of a page that is rendered for a fit

_BLACK = np.zeros((1, 1, 3), np.uint8)
_LEVELS = np.arange(256, dtype=np.uint8)


class Tones:
    """A gray map under which every gray keeps its value, so that black stays black and white stays white."""

    def __init__(self, gray_map: GrayMap) -> None:
        self._map = gray_map
        shift = _LEVELS.astype(float) - gray_map.apply(np.repeat(_LEVELS, 3).reshape(1, -1, 3))[0]
        self._shift = shift / 255 if shift.any() else None

    def of_colours(self, colours: ArrayLike) -> Pixels:
        """The `(N,)` grays of `(N, 3)` sRGB colours, all in 0..1."""
        rgb = np.asarray(colours, np.float32).reshape(-1, 3).clip(0, 1)
        if not len(rgb):
            return np.empty(0)
        grays = self.of_picture(rgb[None])[0].clip(0, 1)
        return np.where(np.ptp(rgb, axis=1) == 0, rgb[:, 0], grays).astype(float)

    def of_picture(self, pixels: Pixels) -> Pixels:
        """The `(H, W)` gray of sRGB pixels, in their dtype."""
        gray = self._map.apply(pixels)
        if self._shift is None:
            return gray
        # Colours move with the gray of their luminance, or a picture would jump where it is neutral.
        white = white_level(gray.dtype)
        neutral = LUMINANCE.apply(pixels) / white
        moved = (gray + np.interp(neutral, _LEVELS / 255, self._shift) * white).clip(0, white)
        return (np.rint(moved) if gray.dtype.kind == "u" else moved).astype(gray.dtype)


LUMINANCE = fit(_BLACK, "luminance")


@dataclass(frozen=True)
class Recipe:
    """A global method and its parameters, or a `gray_map` that overrules them."""

    method: str = DEFAULT_METHOD
    parameters: Mapping[str, Any] = field(default_factory=dict)
    gray_map: GrayMap | None = None
    shared: bool = False  # one fit for all pages
    strip: bool = False  # drop the metadata
    quality: int | None = None  # of JPEG pictures; None is that of each original
    like: GrayMap | None = None  # an earlier map, whose colours keep their grays

    def __post_init__(self) -> None:
        if self.gray_map is None and not METHODS[self.method].is_global:
            allowed = ", ".join(method.name for method in METHODS.values() if method.is_global)
            raise Problem(
                f"{self.method} is a local method: it needs pixels, and a PDF or SVG needs one gray for "
                f"each colour to stay vector; use one of {allowed}"
            )

    def fit(self, pages: Iterable[Pixels]) -> Tones:
        """Fit to rendered pages. With a given map none is read, so pass a generator."""
        earlier = {} if self.like is None else {"like": self.like}
        return Tones(self.gray_map or fit(pages, self.method, **earlier, **self.parameters))

    def fixed_tones(self) -> Tones | None:
        """The tones, if they are the same whatever is drawn, as those of luma are."""
        is_known = self.gray_map is not None or is_fixed(self.method, self.parameters)
        return self.fit([_BLACK]) if is_known else None
