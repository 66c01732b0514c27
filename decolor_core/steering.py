"""`auto` under a dialog's controls: a fit is kept, so that moving a slider does not repeat it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from .controls.pins import Colour
from .convert import settings_like
from .graymap import GrayMap
from .intake import take_in
from .methods import auto


class Steering:
    """Gives the maps that `fit(images, like=like, ...)` would. The images must not change meanwhile."""

    def __init__(self, images: Iterable[Any], like: GrayMap | None = None) -> None:
        self._pictures = [take_in(image) for image in images]
        self._like = like
        self._fits: dict[tuple[bool, ...], auto.Fit] = {}

    def gray_map(self, **parameters: Any) -> GrayMap:
        settings = settings_like(auto.METHOD, parameters, self._like)
        if auto.is_luminance(settings):
            return auto.fit(self._pictures, self._like, **settings)
        key = tuple(auto.arrangement(settings).values())
        if key not in self._fits:
            self._fits[key] = self._analysis.fit(
                auto.memory_of(self._like, settings), **auto.arrangement(settings)
            )
        return auto.gray_map(self._fits[key], settings)

    @property
    def has_rainbow(self) -> bool:
        """Whether `unfold` has anything to do."""
        return self._analysis.has_rainbow

    @property
    def palette(self) -> list[Colour]:
        """A graphic's fills and strokes, grays and background included; none for a photograph."""
        return self._analysis.colours

    @cached_property
    def _analysis(self) -> auto.Analysis:
        return auto.Analysis(self._pictures)
