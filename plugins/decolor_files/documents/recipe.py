"""What the user asked for: the method, and how the gray document is stored."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from decolor_core import DEFAULT_METHOD, METHODS, GrayMap, fit
from decolor_core.host import PageMap, is_fixed

from ..picture import Pixels
from ..problem import Problem

FIT_SIDE = 900  # pixels along the longer side of a page that is rendered for a fit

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

    def __post_init__(self) -> None:
        if self.gray_map is None and not METHODS[self.method].is_global:
            allowed = ", ".join(method.name for method in METHODS.values() if method.is_global)
            raise Problem(
                f"{self.method} is a local method: it needs pixels, and a PDF or SVG needs one gray for "
                f"each colour to stay vector; use one of {allowed}"
            )

    def fit(self, pages: Iterable[Pixels]) -> PageMap:
        """Fit to rendered pages. With a given map none is read, so pass a generator."""
        earlier: dict[str, Any] = {} if self.like is None else {"like": self.like}
        return PageMap(self.gray_map or fit(pages, self.method, **earlier, **self.parameters))

    def fixed_map(self) -> PageMap | None:
        """The map, if it is the same whatever is drawn, as that of luma is."""
        is_known = self.gray_map is not None or is_fixed(self.method, self.parameters)
        return self.fit([_BLACK]) if is_known else None
