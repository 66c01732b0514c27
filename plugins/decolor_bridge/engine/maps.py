"""The gray maps of one picture. The latest are kept, so that the preview and the conversion share them."""

import json
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from decolor_bridge.engine import live_curves
from decolor_bridge.engine.buffers import Picture
from decolor_core import METHODS, GrayMap, fit
from decolor_core.color import gray_to_lightness
from decolor_core.host import Colour, Steering

KEPT = 2  # each may hold a table of 16 MB


class Choice(NamedTuple):
    method: str
    parameters: dict[str, Any]
    like: str = ""  # the JSON of an earlier map, whose grays are kept
    live: dict[str, Any] | None = None

    @property
    def is_global(self) -> bool:
        return METHODS[self.method].is_global


class Maps:
    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self._kept: dict[str, Any] = {}

        @lru_cache(KEPT)
        def steering(like: str) -> Steering:
            return Steering([picture.weighted], **_like_keyword(like))

        self._steering = steering

    def of(self, choice: Choice) -> Any:
        """A `GrayMap`, or for a live choice what stands in for one."""
        key = json.dumps(choice)
        found = self._kept.pop(key, None) or self._make(choice)
        self._kept = dict([*self._kept.items(), (key, found)][-KEPT:])
        return found

    def palette(self, choice: Choice) -> list[tuple[Colour, float]]:
        """A graphic's colours, each with the L* of its gray."""
        colours = self._steering(choice.like).palette
        if not colours:
            return []
        grays = self.of(choice).apply(np.array([colours], np.float32) / np.float32(255))[0]
        return list(zip(colours, gray_to_lightness(np.clip(grays, 0, 1)).tolist(), strict=True))

    def _make(self, choice: Choice) -> Any:
        if choice.live is None:
            return self._fit(choice)
        return live_curves.fit(self.of(choice._replace(live=None)), self._picture.weighted, choice.live)

    def _fit(self, choice: Choice) -> GrayMap:
        if choice.method == "auto":
            return self._steering(choice.like).gray_map(**choice.parameters)
        return fit(self._picture.weighted, choice.method, **_like_keyword(choice.like), **choice.parameters)


def _like_keyword(like: str) -> dict[str, Any]:
    return {"like": GrayMap.from_json(like)} if like else {}
