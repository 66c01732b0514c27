"""What PDF and SVG files have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ..picture import Pixels
from ..problem import Problem, Remark
from .recipe import FIT_SIDE, Recipe

Progress = Callable[[float], None]  # takes the fraction done, and may raise to cancel

CHECK_SIDE = 200  # pixels at which a result is searched for colour; a coloured word still tints some
STILL_IN_COLOUR = Remark("the result still shows some colour")
_ROUNDING = 3  # levels


class CannotRender(Problem):
    """The file can still be converted."""


@dataclass(frozen=True)
class Limits:
    pages: int = 10_000
    pixels: int = 1_000_000_000  # of one embedded picture
    nesting: int = 100  # levels of objects within objects
    decoded: int = 1 << 28  # bytes of one compressed stream that is no picture

    def check_pages(self, pages: int) -> None:
        if pages > self.pages:
            raise Problem(f"{pages:,} pages exceed the limit of {self.pages:,}; --max-frames raises it")

    def check_pixels(self, pixels: int) -> None:
        if pixels > self.pixels:
            raise Problem(
                f"a picture's {pixels:,} pixels exceed the limit of {self.pixels:,}; --max-pixels raises it"
            )

    def check_nesting(self, depth: int) -> None:
        if depth > self.nesting:
            raise Problem(f"objects are nested deeper than the limit of {self.nesting:,} levels")

    def check_decoded(self, size: int) -> None:
        if size > self.decoded:
            raise Problem(f"compressed data unpacks to more than the limit of {self.decoded:,} bytes")


def has_colour(page: Pixels) -> bool:
    """Whether 8-bit `(..., 3)` colours are anything but gray, beyond rounding."""
    green = page[..., 1].astype(np.int16)
    return any(np.abs(page[..., channel] - green).max(initial=0) > _ROUNDING for channel in (0, 2))


class Document(ABC):
    """An open file, to be closed after use. Whatever the user can mend raises `Problem`."""

    page_count: int

    @abstractmethod
    def render(self, page: int, side: int = FIT_SIDE) -> Pixels:
        """A page, counted from 0, on white paper: `(H, W, 3)` uint8, `side` pixels at its longest."""

    @abstractmethod
    def convert(self, recipe: Recipe, out: BinaryIO, progress: Progress | None = None) -> list[str]:
        """Write the gray document to the seekable `out`, and return notes for the user. Call it once."""

    @abstractmethod
    def names_colour(self, pages: int | None = None) -> bool:
        """Whether the first `pages` hold a colour to convert, even one that `render` does not show."""

    @abstractmethod
    def beyond_reach(self) -> list[str]:
        """Notes on what may show colour that no conversion changes, such as a linked picture."""

    def close(self) -> None:  # noqa: B027 (not every kind holds anything)
        """Let go of the file."""

    def has_colour(self, pages: int | None = None) -> bool:
        """Whether a viewer or a printer could show colour on the first `pages`."""
        if self.names_colour(pages):
            return True
        with suppress(CannotRender):  # then it shows nothing
            return any(np.ptp(self.render(page), axis=2).any() for page in range(self.page_count)[:pages])
        return False

    def pages(self) -> Iterator[Pixels]:
        """Every page as a fit should see it, one at a time."""
        return map(self.render, range(self.page_count))
