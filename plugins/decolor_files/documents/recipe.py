"""What the user asked for: the method, and how the gray document is stored."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from decolor_core import DEFAULT_METHOD, METHODS, GrayMap, fit
from decolor_core.host import FIT_SIDE, Page, PageMap, fit_pages, is_fixed

from ..picture import Pixels
from ..problem import Problem

__all__ = ["FIT_SIDE", "Recipe"]

_BLACK = np.zeros((1, 1, 3), np.uint8)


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
    pitch: float | None = None  # of the patterns that series get over `auto`'s grays; None for no patterns

    def __post_init__(self) -> None:
        if self.gray_map is None and self.method == "patterns":
            parameters = dict(self.parameters)
            object.__setattr__(self, "pitch", parameters.pop("pitch", 0.0))
            object.__setattr__(self, "parameters", parameters)
            object.__setattr__(self, "method", DEFAULT_METHOD)
        if self.gray_map is None and not METHODS[self.method].is_global:
            allowed = ", ".join(method.name for method in METHODS.values() if method.is_global)
            raise Problem(
                f"{self.method} is a local method: it needs pixels, and a PDF or SVG needs one gray for "
                f"each colour to stay vector; use one of {allowed}, or patterns"
            )

    def one_map(self, pages: Iterable[Pixels]) -> PageMap | None:
        """The document's map, if it is to have just one. `pages` are read only for a shared fit."""
        if self.gray_map:
            return PageMap(self.gray_map)
        inherited = self.like.parameters if self.like and self.like.method == self.method else {}
        if is_fixed(self.method, {**inherited, **self.parameters}):
            pages = [_BLACK]
        elif not self.shared:
            return None
        return PageMap(fit(pages, self.method, like=self.like, **self.parameters))

    def page_maps(self, pages: Sequence[Page], render: Callable[[int, int], Pixels]) -> Iterator[PageMap]:
        """The map of each page in turn, and a last one for colours that no page shows."""
        return fit_pages(pages, render, self.method, self.parameters, self.like)
