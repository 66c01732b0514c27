"""An LRU cache of one picture's gray maps, so that the preview and the conversion share a fit."""

import json
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from decolor_bridge.engine import live_curves
from decolor_bridge.engine.buffers import DecodedPixels
from decolor_core import METHODS, GrayMap, fit
from decolor_core.color import gray_to_lightness
from decolor_core.host import Colour, Steering

KEPT = 2  # cached maps; each may hold a lookup table of 16 MB


class FitOptions(NamedTuple):
    method: str
    parameters: dict[str, Any]
    like: str = ""  # the JSON of an earlier map, whose grays are kept
    live: dict[str, Any] | None = None

    @property
    def is_global(self) -> bool:
        return METHODS[self.method].is_global


class Maps:
    def __init__(self, picture: DecodedPixels) -> None:
        self._picture = picture
        self._kept: dict[str, Any] = {}

        @lru_cache(KEPT)
        def steering(like: str) -> Steering:
            return Steering(picture.fitted_on, like=_parsed(like))

        self._steering = steering

    def of(self, options: FitOptions) -> Any:
        """The `GrayMap` for `options`, or with `options.live` the curves that approximate it."""
        key = json.dumps(options)
        found = self._kept.pop(key, None) or self._make(options)
        self._kept = dict([*self._kept.items(), (key, found)][-KEPT:])
        return found

    def palette(self, options: FitOptions) -> list[tuple[Colour, float]]:
        """A graphic's colours, each with the L* of its gray."""
        colours = self._steering(options.like).palette
        if not colours:
            return []
        grays = self.of(options).apply(np.array([colours], np.float32) / np.float32(255))[0]
        return list(zip(colours, gray_to_lightness(np.clip(grays, 0, 1)).tolist(), strict=True))

    def has_rainbow(self, options: FitOptions) -> bool:
        return self._steering(options.like).has_rainbow

    def _make(self, options: FitOptions) -> Any:
        if options.live is None:
            return self._fit(options)
        return live_curves.fit(self.of(options._replace(live=None)), self._picture.weighted, options.live)

    def _fit(self, options: FitOptions) -> GrayMap:
        if options.method == "auto":
            return self._steering(options.like).gray_map(**options.parameters)
        return fit(self._picture.fitted_on, options.method, like=_parsed(options.like), **options.parameters)


def _parsed(gray_map: str) -> GrayMap | None:
    return GrayMap.from_json(gray_map) if gray_map else None
