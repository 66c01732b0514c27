"""`auto` under a dialog's controls: a fit is kept, so that moving a slider does not repeat it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

from ._shared.lazy import Array
from .controls.hues import hue_shares
from .controls.pins import Colour
from .graymap import GrayMap
from .intake import take_in
from .maps.formulas import Luminance
from .methods import auto

__all__ = ["Steering", "hue_shares"]

KEPT_FITS = 8


class Steering:
    """Gives the maps that `fit(images, "auto", ...)` would. The images must not change meanwhile."""

    def __init__(self, images: Iterable[Any]) -> None:
        pictures = self._pictures = [take_in(image) for image in images]

        @lru_cache(KEPT_FITS)
        def offsets(opposite: bool, pins: str) -> Array:
            return auto.fit_offsets(pictures, opposite=opposite, pins=pins)

        self._offsets = offsets

    def gray_map(self, **parameters: Any) -> GrayMap:
        settings = auto.METHOD.resolve(parameters)
        if auto.is_luminance(settings):
            return GrayMap(auto.METHOD.name, settings, Luminance())
        offsets = self._offsets(settings["opposite"], settings["pins"])
        return GrayMap(auto.METHOD.name, settings, auto.formula(offsets, settings))

    @cached_property
    def palette(self) -> list[Colour]:
        """The flat colours and inks of a graphic, grays and ground included; none for a photograph."""
        return auto.palette_of(self._pictures)
