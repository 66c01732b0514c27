"""`PageMap`: the gray of every colour on one page."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache, cached_property
from typing import Any

from .._shared.lazy import Array, np
from ..convert import fit
from ..graymap import GrayMap
from ..intake import white_level
from .packed import PackedColour, is_gray, pack, unpack


class PageMap:
    """A gray map under which every gray keeps its value, so that black stays black and white stays white.

    `overrides` gives some flat colours a level, of 255, in place of the map's.
    """

    def __init__(self, gray_map: GrayMap, overrides: Mapping[PackedColour, int] | None = None) -> None:
        self.gray_map = gray_map
        self.overrides = overrides or {}

    def levels(self, colours: Collection[PackedColour]) -> dict[PackedColour, int]:
        """The 8-bit grays of flat colours."""
        levels = {
            colour: colour & 255 if is_gray(colour) else self.overrides.get(colour, -1) for colour in colours
        }
        rest = [colour for colour, level in levels.items() if level < 0]
        fitted = np.rint(self.of_colours(unpack(rest) / 255) * 255).astype(int).tolist()
        return levels | dict(zip(rest, fitted, strict=True))

    def of_colours(self, colours: Any) -> Array:
        """The `(N,)` grays of `(N, 3)` sRGB colours, all in 0..1."""
        rgb = np.asarray(colours, np.float32).reshape(-1, 3).clip(0, 1)
        if not len(rgb):
            return np.empty(0)
        grays = self.of_picture(rgb[None])[0].clip(0, 1)
        if self.overrides:
            levels = np.array(
                [self.overrides.get(code, -1) for code in pack(np.rint(rgb * 255).astype(np.uint8)).tolist()]
            )
            grays = np.where(levels < 0, grays, levels / 255)
        return np.where(np.ptp(rgb, axis=1) == 0, rgb[:, 0], grays).astype(float)

    def of_picture(self, pixels: Array) -> Array:
        """The `(H, W)` gray of sRGB pixels, in their dtype."""
        gray = self.gray_map.apply(pixels)
        if not self._correction.any():
            return gray
        # Colours move with the gray of their luminance, or a picture would jump where it is neutral.
        white = white_level(gray.dtype)
        neutral = fixed_map("luminance").gray_map.apply(pixels) / white
        moved = (gray + np.interp(neutral, np.arange(256) / 255, self._correction) * white).clip(0, white)
        return (np.rint(moved) if gray.dtype.kind == "u" else moved).astype(gray.dtype)

    @cached_property
    def _correction(self) -> Array:
        """What each of the 256 grays lacks under the map, in 0..1."""
        levels = np.arange(256, dtype=np.uint8)
        return (levels.astype(float) - self.gray_map.apply(np.repeat(levels, 3).reshape(1, -1, 3))[0]) / 255


@cache
def fixed_map(method: str, **parameters: Any) -> PageMap:
    """The map of a method that does not look at the picture, such as luma."""
    return PageMap(fit(np.zeros((1, 1, 3), np.uint8), method, **parameters))
